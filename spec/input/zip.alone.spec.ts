import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { openZip } from "../../lib/input/unpacking/zip.ts";
import { everyName, membersOf, noise, textOf } from "../support/archive-members.ts";
import { seeded } from "../support/documents.ts";
import { onlyOnPath, untilNoChild } from "../support/programs.ts";
import { fileWith, folderWith, needing, openedSince, openFiles } from "../support/world.ts";

const { path: ZIP, options } = needing("zip");
const LARGE = noise(600_000);
const FILES = { "a.xml": `<a>${"é".repeat(200)}</a>`, "d/large.xml": LARGE, "empty.xml": "", "z.xml": "<z/>" };

function zipOf(files, ...flags) {
  const cwd = folderWith(files);
  execFileSync(ZIP, ["-q", ...flags, "out.zip", ...Object.keys(files)], { cwd });
  return readFileSync(join(cwd, "out.zip"));
}

const open = (bytes) => openZip(fileWith(bytes, "r.zip"), "r.zip");
const firstEntry = (bytes) => bytes.indexOf("PK\x01\x02");

for (const [kind, ...flags] of [["deflated"], ["stored", "-0"], ["zip64", "-fz"], ["data descriptor", "-fd"]]) {
  test(`a ${kind} zip yields its members in order, with their sizes`, options, async () => {
    const bytes = zipOf(FILES, ...flags);
    const archive = await open(bytes);
    assert.deepEqual(archive.names, ["a.xml", "d/large.xml", "empty.xml", "z.xml"]);
    assert.deepEqual(await membersOf(archive), FILES);
    assert.equal(archive.bytesRead, bytes.length);
    const again = await open(bytes);
    assert.equal((await again.next((name) => name === "d/large.xml")).chunks.totalBytes, 600_000);
    again.close();
  });
}

test("folders and symbolic links are not members, but zipped standard input is", options, async () => {
  const cwd = folderWith({ "d/a.xml": "<a/>" });
  symlinkSync("a.xml", join(cwd, "d/link.xml"));
  execFileSync(ZIP, ["-qry", "out.zip", "d"], { cwd });
  assert.deepEqual(await membersOf(openZip(join(cwd, "out.zip"), "")), { "d/a.xml": "<a/>" });
  execFileSync(ZIP, ["-q", "piped.zip", "-"], { cwd, input: "<p/>" });
  assert.deepEqual(await membersOf(openZip(join(cwd, "piped.zip"), "")), { "-": "<p/>" });
});

test("unusual names are read", options, async () => {
  const names = { "d\\a.x": "d/a.x", "../ax": "../ax", "/./ax": "ax", "\x82.xml": "é.xml", "\xc3\xa9.xm": "é.xm" };
  for (const [stored, name] of Object.entries(names)) {
    const text = zipOf({ NNNNN: "<a/>" }).toString("latin1").replaceAll("NNNNN", stored);
    assert.deepEqual(await membersOf(open(Buffer.from(text, "latin1"))), { [name]: "<a/>" });
  }
});

test("a count of members that is too low loses none", options, async () => {
  const bytes = zipOf(FILES);
  bytes.writeUInt16LE(1, bytes.length - 12);
  assert.deepEqual(await membersOf(open(bytes)), FILES);
});

for (const [size, text] of Object.entries({ small: noise(500), large: LARGE })) {
  test(`the error of a ${size} member names its cause, and the next member is read`, options, async (t) => {
    onlyOnPath(t);
    for (const [offset, value, message] of [
      [8, 1, /password/],
      [10, 9, /Deflate64.*7-Zip/],
      [10, 12, /bzip2/],
      [10, 14, /LZMA/],
      [10, 77, /method 77/],
      [16, 0, /checksum/],
      [24, 1, /longer/],
      [24, 65_535, /shorter/],
      [42, 1, /header/],
    ]) {
      const bytes = zipOf({ "a.xml": text, "z.xml": "<z/>" });
      bytes.writeUInt16LE(value, firstEntry(bytes) + offset);
      const archive = await open(bytes);
      const { chunks } = await archive.next(everyName);
      await assert.rejects(textOf(chunks), { code: "COMPRESSION", source: "r.zip/a.xml", message });
      assert.deepEqual(await membersOf(archive), { "z.xml": "<z/>" });
    }
  });
}

test("readSmall returns a member synchronously, and leaves the current one intact", options, async () => {
  const archive = await open(zipOf(FILES, "-0"));
  const chunk = (await archive.next(everyName)).chunks.next();
  assert.equal(Buffer.from(archive.readSmall("z.xml", 4)).toString(), "<z/>");
  assert.equal(Buffer.from(chunk).toString(), FILES["a.xml"]);
  assert.equal(archive.readSmall("missing.dtd", 4), undefined);
  assert.throws(() => archive.readSmall("z.xml", 3), { code: "LIMIT", source: "r.zip/z.xml" });
  archive.close();
});

test("a large member is read only a little ahead", options, async () => {
  const archive = await open(zipOf({ "a.xml": noise(8_000_000) }, "-1"));
  await (await archive.next(everyName)).chunks.next();
  await sleep(200);
  assert.ok(archive.bytesRead < 2_000_000);
  archive.close();
});

test("closing ends a read in progress, and leaves no file open", options, async () => {
  for (const bytes of [zipOf({ LARGE }), zipOf({ LARGE }, "-0")]) {
    const before = openFiles();
    const archive = await open(bytes);
    const reading = (await archive.next(everyName)).chunks.next();
    archive.close();
    archive.close();
    assert.equal(await reading, null);
    assert.equal(await archive.next(everyName), undefined);
    await assert.rejects(open(bytes.subarray(0, -1)), { code: "COMPRESSION", source: "r.zip" });
    assert.deepEqual(openedSince(before), []);
  }
});

test("a missing file is reported as such", async () => {
  await assert.rejects(openZip(join(folderWith(), "r.zip"), "r.zip"), { code: "NOT_FOUND" });
});

test("a zip truncated anywhere is an error", options, async () => {
  const bytes = zipOf({ "a.xml": noise(300), "z.xml": "<z/>" }, "-fz");
  const isRefused = (end) => assert.rejects(membersOf(open(bytes.subarray(0, end))), { code: "COMPRESSION" });
  await fc.assert(fc.asyncProperty(fc.nat(bytes.length - 1), isRefused), seeded(150));
});

test("a changed byte in a member gives an error or the original", options, async () => {
  for (const text of [noise(300), noise(300_000)]) {
    for (const level of ["-0", "-6"]) {
      const original = zipOf({ "a.xml": text }, level);
      const changes = [fc.nat(firstEntry(original) - 1), fc.integer({ min: 1, max: 255 })];
      const property = fc.asyncProperty(...changes, async (position, bits) => {
        const bytes = Buffer.from(original);
        bytes[position] ^= bits;
        await membersOf(open(bytes)).then(
          (members) => assert.deepEqual(members, { "a.xml": text }),
          (error) => assert.equal(error.code, "COMPRESSION"),
        );
      });
      await fc.assert(property, seeded(40));
    }
  }
});

test("bytes after the end of a zip are ignored", options, async () => {
  const endSignature = Buffer.from(`PK\x05\x06${"\0".repeat(30)}`);
  for (const flags of [[], ["-fz"]]) {
    for (const padding of [Buffer.from("\n"), Buffer.alloc(10_240), Buffer.from(LARGE), endSignature]) {
      assert.deepEqual(await membersOf(open(Buffer.concat([zipOf(FILES, ...flags), padding]))), FILES);
    }
  }
});

test("a zip inside a truncated zip, or before another zip, is not taken for the whole file", options, async () => {
  const inner = zipOf({ "inner.xml": "<i/>" });
  const outer = zipOf({ "inner.zip": inner, "z.xml": noise(300) }, "-0");
  const joined = ["", "\n", "\0".repeat(10_000)].map((gap) => Buffer.concat([inner, Buffer.from(gap), zipOf(FILES)]));
  for (const bytes of [outer.subarray(0, firstEntry(outer) + 200), ...joined]) {
    await assert.rejects(open(bytes), { code: "COMPRESSION" });
  }
});

const sevenZip = needing("7z");

function sevenZipOf(files, method) {
  const cwd = folderWith(files);
  execFileSync(sevenZip.path, ["a", "-tzip", `-mm=${method}`, "out.zip", ...Object.keys(files)], { cwd });
  return readFileSync(join(cwd, "out.zip"));
}

for (const method of ["Deflate64", "BZip2", "LZMA", "PPMd"]) {
  test(`a zip that uses ${method} is read with 7-Zip, also if it is padded`, sevenZip.options, async () => {
    const bytes = sevenZipOf(FILES, method);
    assert.deepEqual(await membersOf(open(bytes)), FILES);
    const archive = await open(Buffer.concat([bytes, Buffer.from("padding".repeat(999))]));
    assert.equal(Buffer.from(archive.readSmall("a.xml", 1000)).toString(), FILES["a.xml"]);
    assert.deepEqual(await membersOf(archive), FILES);
    await untilNoChild();
  });
}

test("the names of a zip are the same when 7-Zip reads it", sevenZip.options, async () => {
  const text = sevenZipOf({ NNNNN: LARGE }, "Deflate64").toString("latin1");
  for (const [stored, name] of Object.entries({ "d\\a.x": "d/a.x", "\x82.xml": "é.xml" })) {
    assert.deepEqual(await membersOf(open(Buffer.from(text.replaceAll("NNNNN", stored), "latin1"))), { [name]: LARGE });
  }
});

test("a corrupt Deflate64 member is an error that does not affect the next one", sevenZip.options, async () => {
  const bytes = sevenZipOf({ "a.xml": LARGE, "z.xml": LARGE }, "Deflate64").fill(255, 200_000, 220_000);
  const archive = await open(bytes);
  await assert.rejects(textOf((await archive.next(everyName)).chunks), { code: "COMPRESSION", source: "r.zip/a.xml" });
  assert.deepEqual(await membersOf(archive), { "z.xml": LARGE });
  const abandoned = await open(bytes);
  await (await abandoned.next(everyName)).chunks.next();
  assert.deepEqual(await membersOf(abandoned), { "z.xml": LARGE });
  assert.deepEqual(await membersOf(open(bytes), (name) => name === "z.xml"), { "z.xml": LARGE });
});

test("7-Zip extracts nothing if only unwanted members need it", sevenZip.options, async (t) => {
  const bytes = sevenZipOf({ "a.dtd": LARGE, "z.xml": "<z/>" }, "Deflate64");
  const link = join(onlyOnPath(t, sevenZip.path), "7z");
  const archive = await open(bytes);
  assert.equal(archive.readSmall("a.dtd", LARGE.length).length, 600_000);
  rmSync(link);
  assert.deepEqual(await membersOf(archive, (name) => name === "z.xml"), { "z.xml": "<z/>" });
});

test("a zip that 7-Zip refuses is an error only if a wanted member needs 7-Zip", sevenZip.options, async (t) => {
  const bytes = sevenZipOf({ "a.dtd": LARGE, "z.xml": "<z/>" }, "Deflate64");
  writeFileSync(join(onlyOnPath(t), "7z"), "#!/bin/sh\nexit 2\n", { mode: 0o755 });
  assert.deepEqual(await membersOf(open(bytes), (name) => name === "z.xml"), { "z.xml": "<z/>" });
  const archive = await open(bytes);
  assert.throws(() => archive.readSmall("a.dtd", LARGE.length), { code: "COMPRESSION" });
  await assert.rejects(archive.next(everyName), { code: "COMPRESSION" });
  assert.equal(await archive.next(everyName), undefined);
  archive.close();
});
