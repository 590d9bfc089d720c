import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { API } from "typescript/sync";
import { ROOT } from "./support/world.ts";

const LAYERS =
  "base input files parse path tree reader records shape output edit render parallel tools tags pages cli".split(" ");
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

test("no files import each other's values in a circle", () => {
  const { inputs } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: files.map(({ name }) => `lib/${name}`).filter((name) => !/\.(d|as)\.ts$/.test(name)),
    outdir: "unused",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    packages: "external",
    metafile: true,
    write: false,
    logLevel: "silent",
  }).metafile;
  const finished = new Set();
  const circles = [];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" → "));
    else if (!finished.has(file)) {
      for (const { path, external } of inputs[file].imports) if (!external) visit(path, [...trail, file]);
      finished.add(file);
    }
  };
  for (const file of Object.keys(inputs)) visit(file, []);
  assert.ok(finished.size > 100);
  assert.deepEqual(circles, []);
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

/** Everything listed here stays supported. */
const SURFACE = {
  pulltag: {
    values:
      "Attributes XMLTextReader XmlElement XmlError XmlReader children defineTag defineTagLibrary each element getAttributeName getAttributeValue getName getValue html ifNameEquals ifNameNotEquals indexRecords match out raw records render renderToStream renderToString safeHtml transform",
    types:
      "Content Escape Field Fields Fragment Limits Page PlainObject ReaderOptions RecordOf RecordOptions Records RenderOptions Sink Tag TagDefinition TagLibrary XmlErrorCode XmlNode XmlNodeType XmlSource",
  },
  "pulltag/tools": {
    values:
      "AbstractSearchTool FormatConfig InvalidScopeError LocaleConfig SafeConfig Toolbox ValueParser XmlSearchTool XmlTool adaptVelocity toolsFromXml",
    types: "Logger StoredResults ToolClass ToolContext ToolEntry",
  },
  "pulltag/pages": {
    values: "Engine defineTag defineTagLibrary fileLoader memoryLoader",
    types: "EngineOptions Loader Logger SessionStore Template",
  },
  "pulltag/parallel": {
    values: "parallelRecords split",
    types: "ParallelOptions SplitOptions XmlRange",
  },
  "pulltag/bullmq": {
    values: "startWorker submitSelection",
    types: "SubmitOptions WorkerOptions",
  },
};

const words = (list) => list.split(" ");

test("each entry point exports exactly these values", async () => {
  for (const [entry, { values }] of Object.entries(SURFACE))
    assert.deepEqual(Object.keys(await import(entry)), words(values), entry);
});

test("each entry point declares exactly these names, and each has a doc comment", (t) => {
  const api = new API({ cwd: ROOT });
  t.after(() => api.close());
  const { exports } = JSON.parse(read("package.json"));
  const declarationsOf = (entry) => join(ROOT, exports[entry.replace("pulltag", ".")].types);
  const program = api.createProgram(Object.keys(SURFACE).map(declarationsOf), { types: [] });
  const { checker } = program.getProject();
  for (const [entry, { values, types }] of Object.entries(SURFACE)) {
    const symbols = checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(declarationsOf(entry))),
    );
    assert.deepEqual(symbols.map(({ name }) => name).sort(), words(`${values} ${types}`).sort(), entry);
    const undocumented = symbols.filter(
      (symbol) => !checker.getDocumentationCommentOfSymbol(checker.getAliasedSymbol(symbol)),
    );
    assert.deepEqual(
      undocumented.map(({ name }) => name),
      [],
      entry,
    );
  }
});

test("package.json has exactly these entry points", () => {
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
