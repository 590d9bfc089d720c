import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { runExamples } from "./support/examples.ts";
import { startRedis, withRedis } from "./support/redis.ts";
import { CLI, fileWith, folderWith, needing, ROOT } from "./support/world.ts";

const pages = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), "utf8");

function projectFolder() {
  const folder = folderWith();
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/pulltag"));
  symlinkSync(CLI, join(folder, "node_modules/.bin/pulltag"));
  for (const name of ["express", "hono", "@duckdb", "velocityjs"])
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  return folder;
}

for (const page of pages.filter((name) => /^```(js|console)$/m.test(read(name)))) {
  const usesRedis = read(page).includes("redis://");
  const skip =
    (usesRedis && (withRedis.skip || needing("parallel").options.skip)) ||
    (/^\$ .*sqlite3 /m.test(read(page)) && needing("sqlite3").options.skip);
  test(`the examples in ${page} run, and print what it says`, { skip }, async (t) => {
    const markdown = usesRedis
      ? read(page).replaceAll("redis://localhost:6379", (await startRedis(t)).redis)
      : read(page);
    assert.ok((await runExamples(markdown, projectFolder())) > 0);
  });
}

test("every link in the manual leads somewhere, and the README lists every page", () => {
  for (const page of pages) {
    for (const [, target] of read(page).matchAll(/\]\((?!https?:)([^)#]+)/g))
      assert.ok(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`);
  }
  assert.deepEqual(
    pages.slice(1).filter((page) => !read("README.md").includes(`(${page})`)),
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
