import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { openSevenZip } from "../../lib/input/unpacking/seven-zip.ts";
import { drain, onlyOnPath, seeded, untilNoChild } from "../support/programs.ts";
import { fileWith, folderWith, needing } from "../support/world.ts";

const { path: sevenZip, options } = needing("7zz", "7z", "7za");
const LARGE = Buffer.alloc(8_000_000, "large");

function packFolder(cwd, ...switches) {
  const path = join(folderWith(), "a.7z");
  execFileSync(sevenZip, ["a", "-mx=1", ...switches, path, "."], { cwd });
  return path;
}
const pack = (files, ...switches) => packFolder(folderWith(files), ...switches);

/** Returns each wanted member's text, or its error. */
async function readAll(path, isWanted = () => true) {
  const archive = await openSevenZip(path, "a.7z");
  const found = {};
  for (let member = await archive.next(isWanted); member; member = await archive.next(isWanted)) {
    const { bytes, error } = await drain(member.chunks);
    found[member.name] = error ?? bytes.toString();
  }
  archive.close();
  return found;
}

/** Returns a function that lists the arguments of every extraction so far. */
function recordRuns(t) {
  const folder = onlyOnPath(t);
  const script = `#!/bin/sh\necho "$*" >>"${folder}/log"\nexec "${sevenZip}" "$@"\n`;
  writeFileSync(join(folder, "7zz"), script, { mode: 0o755 });
  return () => readFileSync(join(folder, "log"), "utf8").match(/^x .*/gm);
}

test("regular files are members, and folders and links are not", options, async () => {
  const folder = folderWith({ "d/a.xml": "one", empty: "", "z.xml": "two" });
  symlinkSync("z.xml", join(folder, "link"));
  assert.deepEqual(await readAll(packFolder(folder, "-snl")), { "d/a.xml": "one", empty: "", "z.xml": "two" });
});

test("names are never taken for flags or patterns", options, async () => {
  const names = ["-so", "@list", "*", "a?", "ab", "AB", " é = 1 ", "d/ab", 'q"'];
  const packed = pack({ ...Object.fromEntries(names.map((name) => [name, `<${name}>`])), "n\nl": "line", LARGE });
  const path = join(dirname(packed), "-*.7z");
  renameSync(packed, path);
  writeFileSync(join(dirname(packed), "-other.7z"), readFileSync(pack({ ab: "other" })));
  const archive = await openSevenZip(path, "a.7z");
  for (const name of names) {
    assert.deepEqual(await readAll(path, (one) => one === name), { [name]: `<${name}>` });
    assert.equal(Buffer.from(archive.readSmall(name, 100)).toString(), `<${name}>`);
  }
  assert.deepEqual(Object.values(await readAll(path, (name) => /^n.l$/s.test(name))), ["line"]);
  assert.equal(archive.readSmall("missing", 100), undefined);
  assert.throws(() => archive.readSmall("LARGE", 100), { source: "a.7z/LARGE" });
});

test("many small members take one run, which leaves out a large unwanted one", options, async (t) => {
  const files = Object.fromEntries(
    Array.from({ length: 2000 }, (_, n) => [`${"n".repeat(60)}${n}.xml`, `<a>${n}</a>`]),
  );
  const path = pack({ ...files, LARGE });
  const runs = recordRuns(t);
  assert.deepEqual(await readAll(path, (name) => name.endsWith(".xml")), files);
  assert.equal(runs().length, 1);
  assert.match(runs()[0], /-x!LARGE/);
});

test("a member may be left early, and closing leaves no process", options, async () => {
  const archive = await openSevenZip(pack({ a: LARGE, b: "two", c: LARGE }), "a.7z");
  const all = () => true;
  assert.deepEqual(archive.names, ["a", "b", "c"]);
  await (await archive.next(all)).chunks.next();
  assert.deepEqual(await drain((await archive.next(all)).chunks), { bytes: Buffer.from("two") });
  const pending = (await archive.next(all)).chunks.next();
  archive.close();
  archive.close();
  assert.deepEqual([await pending, await archive.next(all)], [null, undefined]);
  await untilNoChild();
});

test("a missing program is named", async (t) => {
  onlyOnPath(t);
  await assert.rejects(openSevenZip("a.7z", "a.7z"), { code: "COMPRESSION", message: /7-Zip.*Debian: 7zip/ });
});

test("a password is named, and never asked for", options, async () => {
  assert.match((await readAll(pack({ a: "one" }, "-psecret"))).a.message, /^a\.7z\/a: .*password/);
  await assert.rejects(readAll(pack({ a: "one" }, "-psecret", "-mhe")), { code: "COMPRESSION", message: /password/ });
});

test("a wrong CRC concerns only its member", options, async () => {
  const bytes = readFileSync(pack({ a: "first", b: "second", c: "third" }, "-m0=Copy"));
  bytes[bytes.indexOf("second")] ^= 1;
  const { a, b, c } = await readAll(fileWith(bytes));
  assert.deepEqual([a, b.code, c], ["first", "COMPRESSION", "third"]);
  assert.match(b.message, /^a\.7z\/b: .*CRC/);
});

test("an unknown method and an oversized dictionary are named", options, async () => {
  const packed = readFileSync(pack({ a: "one" }, "-m0=LZMA2", "-mhc=off"));
  for (const [offset, value, expected] of [
    [1, 0x7e, /compression method 7E/],
    [3, 38, /256 MiB/],
  ]) {
    const bytes = Buffer.from(packed);
    bytes[bytes.indexOf(Buffer.from([0x21, 0x21, 1]), 32) + offset] = value;
    bytes.writeUInt32LE(crc32(bytes.subarray(32 + bytes.readUInt32LE(12))), 28);
    bytes.writeUInt32LE(crc32(bytes.subarray(12, 32)), 8);
    assert.match((await readAll(fileWith(bytes))).a.message, expected);
  }
});

test("truncation is an error, and a changed byte gives an error or the original", options, async () => {
  const files = { a: "one ".repeat(50), b: Array.from({ length: 300 }, (_, n) => n).join(), c: "three" };
  const packed = readFileSync(pack(files));
  const random = seeded(7);
  for (const length of [packed.length - 1, 6, 40, random(packed.length)]) {
    await assert.rejects(readAll(fileWith(packed.subarray(0, length))), { code: "COMPRESSION", message: /truncated/ });
  }
  for (let round = 0; round < 50; round++) {
    const changed = Buffer.from(packed);
    changed[random(packed.length)] ^= 1 + random(255);
    const found = await readAll(fileWith(changed)).catch((error) => ({ a: error, b: error, c: error }));
    for (const name in files)
      assert.ok(found[name] === files[name] || found[name]?.code === "COMPRESSION", `round ${round}`);
  }
  await untilNoChild();
});
