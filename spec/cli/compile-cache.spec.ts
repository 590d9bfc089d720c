import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { fileWith, folderWith, ROOT } from "../support/world.ts";

/** A copy of the built command that has no cache yet. */
function installed() {
  const root = folderWith();
  const dist = join(root, "dist");
  cpSync(join(ROOT, "dist"), dist, { recursive: true, filter: (path) => !/\.cache|\/types$/.test(path) });
  copyFileSync(join(ROOT, "package.json"), join(root, "package.json"));
  symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"));
  // A compressed file makes the command import another module.
  const file = fileWith(gzipSync("<a/>"), "a.xml.gz");
  const run = (args = ["check", file], env = {}) => {
    const options = { encoding: "utf8", env: { ...process.env, NODE_DISABLE_COMPILE_CACHE: undefined, ...env } };
    const { status, stderr } = spawnSync(process.execPath, [join(dist, "cli.cjs"), ...args], options);
    return `${status} ${stderr.replace(file, "FILE")}`;
  };
  const caches = () => readdirSync(dist).filter((name) => name.includes(".cache"));
  return { run, caches, bundle: join(dist, "cli-check.cjs"), cache: join(dist, "cli-check.cjs.cache") };
}

const OK = "0 FILE: ok\n";

test("the first successful run saves the bytecode, and later runs use it", () => {
  const { run, caches, cache } = installed();
  assert.equal(run(undefined, { NODE_DISABLE_COMPILE_CACHE: "1" }), OK);
  assert.equal(run(["check", "--help"]), "0 ");
  assert.match(run(["check"]), /^2 /);
  assert.deepEqual(caches(), []);
  assert.equal(run(), OK);
  assert.deepEqual(caches(), ["cli-check.cjs.cache"]);
  const { ino } = statSync(cache);
  assert.equal(run(), OK);
  assert.equal(statSync(cache).ino, ino);
});

test("a cache that is empty, cut short, foreign or for other code is replaced", () => {
  const { run, bundle, cache } = installed();
  run();
  const whole = readFileSync(cache);
  for (const broken of [Buffer.alloc(0), whole.subarray(0, 50), whole.subarray(0, 100_000), whole.subarray(1)]) {
    writeFileSync(cache, broken);
    assert.equal(run(), OK);
    assert.ok(statSync(cache).size > 100_000 && !readFileSync(cache).equals(broken));
  }
  writeFileSync(bundle, readFileSync(bundle, "utf8").replaceAll(": ok`", ": OK`"));
  assert.equal(run(), "0 FILE: OK\n");
});

test("the command works where the cache cannot be written, and leaves nothing behind", () => {
  const { run, caches, cache } = installed();
  mkdirSync(cache);
  assert.equal(run(), OK);
  assert.deepEqual(caches(), ["cli-check.cjs.cache"]);
});
