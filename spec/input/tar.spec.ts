import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { openTar } from "../../lib/input/unpacking/tar.ts";
import { everyName, membersOf, noise, textOf } from "../support/archive-members.ts";
import { seeded } from "../support/documents.ts";
import { folderWith, needing } from "../support/world.ts";

const { path: TAR, options } = needing("tar");
const LONG_NAME = `${"d".repeat(90)}/${"é".repeat(30)}.xml`;
const FILES = { "a.xml": noise(3000), [LONG_NAME]: noise(512), "empty.xml": "", "z.xml": "<z/>" };
const END = Buffer.alloc(1024);

const runTar = (cwd, ...words) => execFileSync(TAR, ["-cf", "-", "-b", "1", ...words], { cwd });
const tarOf = (format) => runTar(folderWith(FILES), `--format=${format}`, ...Object.keys(FILES));

/** Overwrites its bytes at every pull, as a decompressor may. */
function pullOf(bytes, size = 700, atEnd = () => null) {
  const buffer = Buffer.alloc(size);
  let position = 0;
  return async () => {
    const count = bytes.copy(buffer.fill(0xff), 0, position);
    position += count;
    return count ? buffer.subarray(0, count) : atEnd();
  };
}

const open = (...settings) => openTar(pullOf(...settings), "r.tar");

/** The size is written in GNU's binary form. */
function headerOf(name, size, type = "0") {
  const block = Buffer.alloc(512);
  block.write(name);
  block[124] = 0x80;
  block.writeBigUInt64BE(BigInt(size), 128);
  block.write(`        ${type}`, 148);
  block.write("ustar\x0000", 257);
  block.write(block.reduce((sum, byte) => sum + byte).toString(8), 148);
  return block;
}

const paxOf = (text, type) => Buffer.concat([headerOf("pax", text.length, type), Buffer.from(text)], 1024);

for (const format of ["ustar", "gnu", "pax"]) {
  test(`a ${format} tar yields its members, in chunks of any size`, options, async () => {
    const bytes = tarOf(format);
    for (const size of [1, 511, 512, 65_536]) assert.deepEqual(await membersOf(open(bytes, size)), FILES);
  });

  test(`a ${format} tar truncated anywhere is an error, whether or not its members are read`, options, async () => {
    const bytes = tarOf(format);
    const isRefused = (end, isRead) =>
      assert.rejects(
        membersOf(open(bytes.subarray(0, end)), () => isRead),
        { code: "COMPRESSION" },
      );
    for (let end = 0; end < bytes.length; end += 512) await isRefused(end, true);
    await fc.assert(fc.asyncProperty(fc.nat(bytes.length - 1), fc.boolean(), isRefused), seeded(100));
  });
}

test("only regular files are members, without a leading ./", options, async () => {
  const folder = folderWith({ "d/a.xml": "<a/>" });
  symlinkSync("d/a.xml", join(folder, "link.xml"));
  assert.deepEqual(await membersOf(open(runTar(folder, "."))), { "d/a.xml": "<a/>" });
  assert.deepEqual(await membersOf(open(Buffer.concat([paxOf("13 comment=a\n", "g"), END]))), {});
});

test("a sparse member is an error, and the next member is read", options, async (t) => {
  const folder = folderWith({ "s.xml": "<s/>", "z.xml": "<z/>" });
  truncateSync(join(folder, "s.xml"), 1_000_000);
  if (!execFileSync(TAR, ["--version"]).includes("GNU")) return t.skip("GNU tar is not installed");
  for (const format of ["gnu", "pax"]) {
    const archive = await open(runTar(folder, "-S", "--hole-detection=raw", `--format=${format}`, "s.xml", "z.xml"));
    const { chunks } = await archive.next(everyName);
    if (chunks.totalBytes === 1_000_000) return t.skip("the file system has no sparse files");
    await assert.rejects(textOf(chunks), { code: "COMPRESSION", source: "r.tar/s.xml", message: /sparse/ });
    assert.deepEqual(await membersOf(archive), { "z.xml": "<z/>" });
  }
});

test("a member may be larger than 8 GB", async () => {
  const size = 9 * 2 ** 30;
  const content = Array(9 * 128).fill(Buffer.alloc(2 ** 23));
  for (const headers of [[headerOf("big", size)], [paxOf("19 size=9663676416\n", "x"), headerOf("big", 0)]]) {
    const parts = [...headers, ...content, headerOf("last", 0), END];
    const archive = await openTar(async () => parts.shift() ?? null, "r.tar");
    const { chunks } = await archive.next(everyName);
    let count = 0;
    for (let chunk = await chunks.next(); chunk; chunk = await chunks.next()) count += chunk.length;
    assert.deepEqual([chunks.totalBytes, count], [9_663_676_416, 9_663_676_416]);
    assert.deepEqual(await membersOf(archive), { last: "" });
  }
});

test("a corrupt or blank header is an error, and then the tar ends", async () => {
  for (const block of [headerOf("a", 0).fill(1, 0, 1), Buffer.alloc(512)]) {
    const archive = await open(Buffer.concat([block, headerOf("b", 0), END]));
    await assert.rejects(archive.next(everyName), { code: "COMPRESSION", source: "r.tar" });
    assert.equal(await archive.next(everyName), undefined);
  }
});

test("truncation inside a member is reported once, with its name", options, async () => {
  const archive = await open(tarOf("gnu").subarray(0, 1000));
  await assert.rejects(textOf((await archive.next(everyName)).chunks), { source: "r.tar/a.xml" });
  assert.equal(await archive.next(everyName), undefined);
});

test("an error from the input passes through, even after the end marker", options, async () => {
  const failure = new Error("wrong checksum");
  const bytes = Buffer.concat([tarOf("gnu"), Buffer.alloc(5000)]);
  for (const end of [100, 1000, bytes.length]) {
    const reading = membersOf(open(bytes.subarray(0, end), 700, () => Promise.reject(failure)));
    await assert.rejects(reading, (error) => error === failure);
  }
});

test("a member may be left unread, or closed during a read", options, async () => {
  const archive = await open(tarOf("gnu"), 512);
  const { chunks } = await archive.next(everyName);
  const reading = chunks.next();
  chunks.close();
  assert.equal((await archive.next(everyName)).name, LONG_NAME);
  assert.equal(await reading, null);
  assert.deepEqual(await membersOf(archive), { "empty.xml": "", "z.xml": "<z/>" });
  assert.equal(await archive.next(everyName), undefined);
});
