import assert from "node:assert/strict";
import { test } from "node:test";
import zlib, { crc32, gzipSync } from "node:zlib";
import { records } from "../../lib/index.ts";
import { gunzip } from "../../lib/input/gzip.ts";
import { noise } from "../support/archive-members.ts";
import { drain } from "../support/programs.ts";

const TEXT = noise(600);
const PACKED = gzipSync(TEXT);

async function read(parts, size = 65_536) {
  const input = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const buffer = Buffer.alloc(size);
  const warnings = [];
  let at = 0;
  const pull = async () => {
    const length = input.copy(buffer, 0, at);
    at += length;
    return length > 0 ? buffer.subarray(0, length) : null;
  };
  const { bytes, error } = await drain(gunzip(pull, "in", ({ code, source }) => warnings.push(`${source} ${code}`)));
  return { text: bytes.toString(), warnings, error: error?.code };
}

test("other data after gzip gives all the content and one warning, in chunks of any size", async () => {
  const expected = { text: TEXT + TEXT, warnings: ["in COMPRESSION"], error: undefined };
  for (const rest of ["\n", "<!-- served in 3 ms -->", "\0\0text", "\x1f\0", noise(2000)]) {
    for (const size of [1, 7, PACKED.length - 8, PACKED.length, 65_536]) {
      assert.deepEqual(await read([PACKED, gzipSync(""), PACKED, rest], size), expected);
    }
  }
  const large = noise(2_000_000);
  assert.deepEqual(await read([gzipSync(large), "text"]), { ...expected, text: large });
});

test("a string among the chunks of compressed data is refused", async () => {
  async function* mixed() {
    yield PACKED.subarray(0, 12);
    yield "abc";
  }
  await assert.rejects(records(mixed(), "a")[Symbol.asyncIterator]().next(), { code: "BAD_CALL" });
});

test("zeros after gzip are padding", async () => {
  assert.deepEqual(await read([PACKED, Buffer.alloc(500)], 100), { text: TEXT, warnings: [], error: undefined });
});

test("gzip that is truncated anywhere is an error, also in a later stream or before other data", async () => {
  for (let length = 1; length < PACKED.length; length++) {
    const cut = PACKED.subarray(0, length);
    assert.equal((await read([PACKED, cut])).error, "COMPRESSION", `${length} bytes`);
    if (length > 1) assert.equal((await read([cut, "<!-- text -->"])).error, "COMPRESSION", `${length} bytes`);
  }
});

test("a wrong method, flag, checksum or length is an error", async () => {
  for (const at of [2, 3, PACKED.length - 8, PACKED.length - 1]) {
    const changed = Buffer.from(PACKED);
    changed[at] ^= 0x80;
    assert.equal((await read([changed])).error, "COMPRESSION", `byte ${at}`);
  }
});

test("the optional fields of a gzip header are skipped", async () => {
  const header = Buffer.from("\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x04\0AB\0\0name.xml\0a comment\0", "latin1");
  const checksum = [crc32(header) & 255, (crc32(header) >> 8) & 255];
  assert.deepEqual(await read([header, checksum, PACKED.subarray(10)], 3), {
    text: TEXT,
    warnings: [],
    error: undefined,
  });
});

const LINES = Array.from({ length: 3000 }, (_, index) => `<row>${index}</row>\n`);
const STREAMS = LINES.map((line) => gzipSync(line));

test("many small streams do not each get an inflater", async (t) => {
  const { mock } = t.mock.method(zlib, "createInflateRaw");
  assert.deepEqual(await read(STREAMS), { text: LINES.join(""), warnings: [], error: undefined });
  assert.ok(mock.callCount() > 0 && mock.callCount() < 10, `${mock.callCount()} inflaters`);
});

test("among small streams, all the content before an error, padding or other data is read", async () => {
  const wrongLength = Buffer.concat([gzipSync("").subarray(0, -1), Buffer.of(1)]);
  const text = LINES.slice(0, 50).join("");
  for (const [between, outcome] of [
    [wrongLength, { warnings: [], error: "COMPRESSION" }],
    ["\0\0", { warnings: ["in COMPRESSION"], error: undefined }],
    ["\n", { warnings: ["in COMPRESSION"], error: undefined }],
  ]) {
    for (const size of [STREAMS[0].length, 200, 65_536]) {
      const parts = [...STREAMS.slice(0, 50), between, ...STREAMS.slice(50, 60)];
      assert.deepEqual(await read(parts, size), { text, ...outcome });
    }
  }
});

test("a signature inside a stream, or a stream that expands enormously, does not disturb its neighbors", async () => {
  const stored = gzipSync(PACKED, { level: 0 });
  assert.equal((await read([PACKED, PACKED, stored])).text, TEXT + TEXT + PACKED.toString());
  const large = "a".repeat(5_000_000);
  assert.ok((await read([PACKED, gzipSync(large), PACKED, PACKED])).text === TEXT + large + TEXT + TEXT);
});
