import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createReadStream, truncateSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { records } from "../../lib/index.ts";
import { collect } from "../support/reading.ts";
import { folderWith, needing, pulltag } from "../support/world.ts";

const [COMPOSED, DECOMPOSED] = ["\u00e9.xml", "e\u0301.xml"];
const [tar, zip, sevenZip] = ["tar", "zip", "7z"].map((name) => needing(name));

/** Each name is in a folder of its own, so that the file system need not tell the names apart. */
const filesNamed = (names) => Object.fromEntries(names.map((name, n) => [`${n}/${name}`, `<i n="${n}"/>`]));

function pack(program, flags, name, files) {
  const cwd = folderWith(files);
  execFileSync(program.path, [...flags, name, ...Object.keys(files)], { cwd });
  return join(cwd, name);
}

async function numbersIn(source, member) {
  return (await collect(records(source, "i", { member, fields: { n: "@n" } }))).map(({ n }) => n).join("");
}

function selected(source, member, ...flags) {
  const { stdout } = pulltag(["select", source, "i", "-f", "@n", "--member", member, ...flags]);
  return stdout.replace(/\D/g, "");
}

const CASES = [
  [["A.XML", "b.xml", "c.txt"], "*.xml", "01"],
  [["a.xml", DECOMPOSED], "\u00c9*", "1"],
  [["a.xml", COMPOSED], "e\u0301.*", "1"],
  [["A.XML", "a.xml", "A.xml", "a.xml"], "a.xml", "13"],
  [["b.xml", "A.XML", "A.xml", "c.xml"], "a.xml", "12"],
  [["b.xml", DECOMPOSED], COMPOSED, "1"],
  [[DECOMPOSED, COMPOSED], COMPOSED, "1"],
  [["\u00c9.xml", DECOMPOSED, "\u00c9.xml"], COMPOSED, "1"],
  [["b.xml", "A (1).XML"], "1/a (1).xml", "1"],
];

for (const [kind, program, read] of [
  ["zip", zip, (files, member) => numbersIn(pack(zip, ["-q"], "a.zip", files), member)],
  ["7z", sevenZip, (files, member) => numbersIn(pack(sevenZip, ["a"], "a.7z", files), member)],
  ["tar", tar, (files, member) => numbersIn(pack(tar, ["-cf"], "a.tar", files), member)],
  ["tar stream", tar, (files, member) => numbersIn(createReadStream(pack(tar, ["-czf"], "a.tgz", files)), member)],
  ["tar on threads", tar, (files, member) => selected(pack(tar, ["-cf"], "a.tar", files), member, "-j2")],
  ["folder", {}, (files, member) => selected(folderWith(files), member)],
]) {
  test(
    `in a ${kind}, a glob ignores case and normalization, and a name prefers its exact match`,
    program.options ?? {},
    async () => {
      for (const [names, member, expected] of CASES)
        assert.equal(await read(filesNamed(names), member), expected, member);
    },
  );
}

test(
  "an inexact match in a tar that is too large to keep is an error, unless an exact one follows",
  tar.options,
  async () => {
    const cwd = folderWith(filesNamed(["A.XML", "a.xml"]));
    truncateSync(join(cwd, "0/A.XML"), 65 * 2 ** 20);
    execFileSync(tar.path, ["-czf", "a.tgz", "0", "1"], { cwd });
    assert.equal(await numbersIn(join(cwd, "a.tgz"), "a.xml"), "1");
    await assert.rejects(numbersIn(join(cwd, "a.tgz"), "0/a.xml"), {
      code: "NOT_FOUND",
      message: /A\.XML: .*exact name/,
    });
  },
);
