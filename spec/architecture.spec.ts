import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { ROOT } from "./support/world.ts";

const LAYERS = "base input parse path tree reader records edit output render parallel tools tags pages cli".split(" ");
const read = (name) => readFileSync(join(ROOT, name), "utf8");

const files = readdirSync(join(ROOT, "lib"), { recursive: true })
  .filter((name) => /\/.*\.c?ts$/.test(name))
  .map((name) => {
    const text = read(`lib/${name}`);
    const imports = [...text.matchAll(/(?<!import type [^;]*)(?:from |(?<!typeof )import\(|require\()"([^"]+)"/g)].map(
      (match) => match[1],
    );
    return { name, text, imports, layer: name.split("/")[0] };
  });

test("a folder imports only from those before it", () => {
  const upward = files.flatMap(({ name, text, layer }) =>
    [...text.matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
      .map((match) => posix.join(posix.dirname(name), match[1]))
      .filter((target) => !LAYERS.slice(0, LAYERS.indexOf(layer) + 1).includes(target.split("/")[0]))
      .map((target) => `${name} → ${target}`),
  );
  assert.ok(files.length > 100);
  assert.deepEqual(upward, []);
});

test("only the parser knows saxes, and only the command, parallel reading and unpacking import Node's modules", () => {
  const layersUsing = (pattern) =>
    [
      ...new Set(
        files
          .filter(({ imports }) => imports.some((name) => pattern.test(name)))
          .map(({ name, layer }) => (name.includes("unpacking") ? "unpacking" : layer)),
      ),
    ].sort();
  assert.deepEqual([layersUsing(/^saxes$/), layersUsing(/^node:/)], [["parse"], ["cli", "parallel", "unpacking"]]);
});

test("no code is made from text", () => {
  assert.deepEqual(
    files.filter(({ text }) => /\beval\(|new Function\b/.test(text)).map(({ name }) => name),
    [],
  );
});

test("the manual's table has every error code, and no other", () => {
  const codes = [...read("lib/base/errors.ts").matchAll(/\| "([A-Z_]+)"/g)].map((match) => match[1]);
  assert.deepEqual(
    [...read("docs/input.md").matchAll(/^\| `([A-Z_]+)`/gm)].map((match) => match[1]),
    codes,
  );
});

/** Whatever is listed here is kept for good. Types are marked with a colon. */
const SURFACE = {
  "lib/index.ts":
    ":Content :Escape :Field :Fields :Fragment :Limits :Page :PlainObject :ReaderOptions :RecordOf :RecordOptions :Records :RenderOptions :Sink :Tag :TagDefinition :TagLibrary :XmlErrorCode :XmlNode :XmlNodeType :XmlSource " +
    "Attributes XMLTextReader XmlElement XmlError XmlReader children defineTag defineTagLibrary each getAttributeName getAttributeValue getName getValue html ifNameEquals ifNameNotEquals match out raw records render renderToStream renderToString safeHtml transform",
  "lib/tools/index.ts":
    ":Logger :StoredResults :ToolClass :ToolContext :ToolEntry AbstractSearchTool FormatConfig InvalidScopeError LocaleConfig SafeConfig Toolbox ValueParser XmlSearchTool XmlTool adaptVelocity toolsFromXml",
  "lib/pages/index.ts":
    ":EngineOptions :Loader :Logger :SessionStore :Template Engine defineTag defineTagLibrary fileLoader memoryLoader",
  "lib/parallel/index.ts": ":ParallelOptions :SplitOptions :XmlRange parallelRecords split",
  "lib/parallel/bullmq.ts": ":SubmitOptions :WorkerOptions startWorker submitSelection",
};

test("the public surface is exactly this", () => {
  for (const [file, expected] of Object.entries(SURFACE)) {
    const names = [...read(file).matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(([, isType, list]) =>
      list
        .split(",")
        .filter((name) => name.trim())
        .map((name) => (isType ? ":" : "") + name.trim().replace("type ", ":")),
    );
    assert.equal(names.sort().join(" "), expected);
    assert.doesNotMatch(read(file), /export (?!(type )?\{)/);
  }
  assert.deepEqual(Object.keys(JSON.parse(read("package.json")).exports), [
    ".",
    "./tools",
    "./pages",
    "./parallel",
    "./bullmq",
    "./tld/*",
    "./package.json",
  ]);
});
