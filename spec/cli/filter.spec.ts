import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import { folderWith, pulltag } from "../support/world.ts";

const HEAD = `<?xml version="1.0"?>\n<!DOCTYPE zoo [<!ENTITY c "Cat">]>\n<zoo by='me'>\n  <!-- list -->\n  <about>Pets</about>`;
const PETS = [
  "\n  <pet id='1'><legs>4</legs>&c;</pet>",
  '\n  <pet id="2"><legs>2</legs>Hen</pet>',
  '\n  <pet id="3"><legs>4</legs><![CDATA[Dog & pup]]></pet>',
];
const zoo = (...numbers) => `${HEAD}${numbers.map((number) => PETS[number - 1]).join("")}\n</zoo>\n`;
const ZOO = zoo(1, 2, 3);

function filter(args, input = ZOO) {
  const cwd = folderWith();
  const result = pulltag(["filter", "-", ...args], { input, cwd });
  return {
    ...result,
    files: Object.fromEntries(readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name))])),
  };
}

test("what fails a test is left out, and the rest is as it was written", () => {
  assert.equal(filter(["pet[legs = 4]"]).stdout, zoo(1, 3));
  assert.equal(filter(["pet[@id = $id]|about", "--var", "id=2", "--no-fast-path"]).stdout, zoo(2));
});

test("--drop leaves out the matches", () => {
  assert.equal(filter(["pet[legs = 4]", "--drop"]).stdout, zoo(2));
});

test("gzip is read, and is written for a name that ends in .gz", () => {
  const { files } = filter(["pet[legs = 2]", "-o", "hens.xml.gz"], gzipSync(ZOO));
  assert.equal(String(gunzipSync(files["hens.xml.gz"])), zoo(2));
});

test("--per-file writes numbered documents, each with the header", () => {
  const { files } = filter(["pet", "--per-file", "2", "-o", "p{n}.xml"]);
  assert.deepEqual(Object.keys(files), ["p1.xml", "p2.xml"]);
  assert.deepEqual(Object.values(files).map(String), [zoo(1, 2), zoo(3)]);
});

test("after an error, only whole files are left", () => {
  const cut = ZOO.slice(0, -20);
  const one = filter(["pet", "-o", "all.xml"], cut);
  assert.deepEqual([one.status, one.files], [1, {}]);
  const several = filter(["pet", "--per-file", "2", "-o", "p{n}.xml"], cut);
  assert.deepEqual([several.status, Object.values(several.files).map(String)], [1, [zoo(1, 2)]]);
});

test("a path that matches nothing is a warning", () => {
  const { status, stdout, stderr } = filter(["pets"]);
  assert.deepEqual([status, stdout], [0, ZOO]);
  assert.match(stderr, /^warning: .*pet/);
});

test("a value that comes after the record that tests it is an error", () => {
  const { status, stderr, files } = filter(["p[n = 1]/v", "-o", "out.xml"], "<r><p><v/><n>1</n></p></r>");
  assert.deepEqual([status, files], [1, {}]);
  assert.match(stderr, /^standard input:1:\d+: .*looks back/);
});

test("a usage error exits with 2, and writes nothing", () => {
  for (const [args, message] of [
    [["pet", "--mode", "lenient"], /--mode lenient/],
    [["pet", "--mode", "html"], /--mode html/],
    [["pet", "--per-file", "2", "-o", "p.xml"], /\{n\}/],
    [["pet", "--per-file", "2", "--drop"], /--drop/],
    [["pet/@id"], /must select elements/],
  ]) {
    const { status, stdout, stderr, files } = filter(args);
    assert.deepEqual([status, stdout, files], [2, "", {}]);
    assert.match(stderr, message);
  }
});
