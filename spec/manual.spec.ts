import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { BUILT_IN } from "../lib/pages/libraries.ts";
import { blocksOf, FRAMEWORK_GUIDES, MANUAL, readPage, runExamples } from "./support/examples.ts";
import { startRedis, withRedis } from "./support/redis.ts";
import { CLI, fileWith, folderWith, needing, ROOT, slow } from "./support/world.ts";

/** The examples in the manual of a released version must keep working. */
const RELEASED = readdirSync(join(ROOT, "fixtures/examples-0.1")).map((name) => `fixtures/examples-0.1/${name}`);

function projectFolder() {
  const folder = folderWith();
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/pulltag"));
  symlinkSync(CLI, join(folder, "node_modules/.bin/pulltag"));
  for (const name of ["express", "hono", "@hono", "@duckdb", "velocityjs"])
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  return folder;
}

for (const page of [...MANUAL, ...RELEASED]) {
  const text = readPage(page);
  if (page in FRAMEWORK_GUIDES || !blocksOf(text).some(({ language }) => /^(js|ts|console)$/.test(language))) continue;
  const usesRedis = text.includes("redis://");
  const programs = ["parallel", "sqlite3", "curl"].filter((name) => new RegExp(`^\\$ (.* )?${name} `, "m").test(text));
  const skip =
    (page !== "README.md" && slow.skip) ||
    (usesRedis && withRedis.skip) ||
    programs.map((name) => needing(name).options.skip).find(Boolean);
  test(`the examples in ${page} run, and print what it says`, { skip }, async (t) => {
    const markdown = usesRedis ? text.replaceAll("redis://localhost:6379", (await startRedis(t)).redis) : text;
    assert.ok((await runExamples(markdown, projectFolder())) > 0);
  });
}

const anchorsOf = (page) =>
  Array.from(readPage(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link in the manual leads to a file that is in the package, and to a heading that exists", () => {
  const packed = JSON.parse(readPage("package.json")).files.concat("README.md");
  const broken = MANUAL.flatMap((page) =>
    [...readPage(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? posix.join(posix.dirname(page), path) : page;
        const isPacked = packed.some((entry) => `${target}/`.startsWith(`${entry}/`));
        return !isPacked || !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  assert.deepEqual(broken, []);
});

test("the tag reference lists every tag", () => {
  const reference = readPage("docs/tag-reference.md");
  const names = [...BUILT_IN.values()].flatMap(({ prefix, tags }) =>
    tags.map(({ definition }) => (prefix === "sax" ? "" : `${prefix}:`) + definition.name),
  );
  assert.deepEqual(
    names.filter((name) => !reference.includes(`\`${name}\``)),
    [],
  );
});

test("the README lists every page", () => {
  assert.deepEqual(
    MANUAL.slice(1).filter((page) => !readPage("README.md").includes(`(${page})`)),
    [],
  );
});

const example = (name, ...args) =>
  execFileSync(process.execPath, [join(ROOT, "docs/examples", name), ...args], { encoding: "utf8" });

test("npm start prints the bundled document, or any other", () => {
  assert.match(example("print-nodes.mjs"), /^<p><b>title<\/b> Tides &amp; Moons<\/p>$/m);
  assert.equal(example("print-nodes.mjs", fileWith('<a k="v">t</a>')), "<p><b>a</b> t <i>k=v</i></p>\n");
});

test("a React server render sends its shell first, and then the records", () => {
  assert.match(
    example("react.mjs"),
    /^<main><h1>Books<\/h1><ul>.*Loading….*<\/main>.*<li>Tides &amp; Moons<\/li><li>Dijken en Dammen<\/li>.*<li>Brume<\/li>/s,
  );
});
