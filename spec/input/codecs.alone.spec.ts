import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { Transform } from "node:stream";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import zlib from "node:zlib";
import { decompress } from "../../lib/input/unpacking/codecs.ts";
import { findProgram } from "../../lib/input/unpacking/program.ts";
import { ZstdFrames } from "../../lib/input/unpacking/zstd.ts";
import { drain, onlyOnPath, seeded, untilNoChild } from "../support/programs.ts";
import { fileWith, needing, ROOT, slow } from "../support/world.ts";

const TOOLS = Object.fromEntries(["lbzip2", "bzip2", "xz", "zstd"].map((name) => [name, needing(name)]));
const TEXT = Buffer.from(Array.from({ length: 20_000 }, (_, n) => `<a>${n}</a>`).join(""));
const random = seeded(1);
/** Over 1 MiB also when it is compressed, which is enough for the advice about a slow decoder. */
const NOISE = Buffer.from(Uint8Array.from({ length: 1_100_000 }, () => random(256)));
const packedBefore = new Map();

/** Compresses each input only once, and returns a copy. */
function pack(format, input, ...args) {
  const key = [format, ...args, hash("sha1", input)].join(" ");
  if (!packedBefore.has(key)) {
    packedBefore.set(key, execFileSync(TOOLS[format].path, ["-c", ...args], { input, maxBuffer: 2 ** 28 }));
  }
  return Buffer.from(packedBefore.get(key));
}

/** Reuses one buffer, as a file does. */
function pulling(bytes, size = 65536) {
  const buffer = Buffer.alloc(size);
  let at = 0;
  return async () => {
    const length = bytes.copy(buffer.fill(0), 0, at);
    at += length;
    return length ? buffer.subarray(0, length) : null;
  };
}

/** Stands in for the decoder of a newer Node. */
function imitateNodeZstd(t) {
  if (zlib.createZstdDecompress) return;
  zlib.createZstdDecompress = () => {
    const parts = [];
    const decoder = new Transform({
      transform(part, _, done) {
        parts.push(part);
        decoder.bytesWritten += part.length;
        done();
      },
      flush(done) {
        const { status, stdout } = spawnSync(TOOLS.zstd.path, ["-dc"], {
          input: Buffer.concat(parts),
          maxBuffer: 2 ** 28,
        });
        done(status ? new Error("bad frame") : null, stdout);
      },
    });
    return Object.assign(decoder, { bytesWritten: 0 });
  };
  t.after(() => delete zlib.createZstdDecompress);
}

for (const [format, program] of [
  ["bzip2", "lbzip2"],
  ["bzip2", "bzip2"],
  ["bzip2"],
  ["xz", "xz"],
  ["xz"],
  ["zstd", "zstd"],
  ["zstd"],
]) {
  const skip = TOOLS[format].options.skip || TOOLS[program ?? format].options.skip;
  const read = (bytes, size) => drain(decompress(format, pulling(bytes, size), "in"));
  const spec = (title, body, options = {}) =>
    test(`${format} by ${program ? `the program ${program}` : "a library"} ${title}`, {
      skip: skip || options.skip,
    }, async (t) => {
      onlyOnPath(t, ...(program ? [TOOLS[program].path] : []));
      if (format === "zstd" && !program) imitateNodeZstd(t);
      await body(t);
      await untilNoChild();
    });

  spec("reads joined streams to the end, in chunks of any size", async () => {
    const joined = Buffer.concat(["one ", "", "two"].map((text) => pack(format, text)));
    for (const size of [1, 7, 65536]) assert.deepEqual(await read(joined, size), { bytes: Buffer.from("one two") });
  });

  spec(
    "reads large joined streams",
    async () => {
      const { bytes, error } = await read(Buffer.concat([pack(format, NOISE, "-1"), pack(format, TEXT)]), 300_000);
      assert.ifError(error);
      assert.ok(bytes.equals(Buffer.concat([NOISE, TEXT])));
    },
    slow,
  );

  spec("reports a missing last byte and a truncated later header", async () => {
    const packed = pack(format, TEXT);
    const later = [1, 2, 3, 4, 5].map((length) => Buffer.concat([packed, packed.subarray(0, length)]));
    for (const cut of [packed.subarray(0, -1), Buffer.alloc(0), ...later]) {
      const { bytes, error } = await read(cut);
      assert.equal(error?.code, "COMPRESSION");
      assert.match(error.message, /^in: .*truncated or corrupt/);
      assert.ok(bytes.equals(TEXT.subarray(0, bytes.length)));
      if (!program && format !== "zstd" && cut.length) assert.equal(bytes.length, TEXT.length);
    }
  });

  if (program) {
    spec("gives as much of a cut file as the program does", async () => {
      const cut = pack(format, TEXT).subarray(0, -100);
      const { stdout } = spawnSync(TOOLS[program].path, ["-dc"], { input: cut });
      assert.equal((await read(cut)).bytes.length, stdout.length);
    });
  }

  spec("treats trailing garbage as the native tool does", async () => {
    const { error } = await read(Buffer.concat([pack(format, "a"), NOISE]));
    assert.equal(error?.code, format === "bzip2" ? undefined : "COMPRESSION");
  });

  spec(
    "gives an error or the original, wherever a byte is changed or the data is truncated",
    async () => {
      const next = seeded(15);
      const original = TEXT.subarray(0, 6000);
      const first = pack(format, original.subarray(0, 3000));
      const packed = Buffer.concat([first, pack(format, original.subarray(3000))]);
      for (let round = 0; round < 80; round++) {
        const at = round < 12 ? first.length + round - 2 : next(packed.length);
        const isCut = round >= 12 && round % 3 === 0 && at !== first.length;
        const changed = Buffer.from(packed);
        changed[at] ^= 1 + next(255);
        const { bytes, error } = await read(isCut ? packed.subarray(0, at) : changed, 1 + next(500));
        if (error || isCut) assert.equal(error?.code, "COMPRESSION", `round ${round}: ${error?.stack}`);
        else assert.ok(bytes.equals(original), `round ${round}`);
      }
    },
    slow,
  );

  spec("passes on an error from its input unchanged", async () => {
    const thrown = new RangeError("mine");
    for (const length of [0, 100, undefined]) {
      const pull = pulling(pack(format, TEXT).subarray(0, length));
      const { error } = await drain(decompress(format, async () => (await pull()) ?? Promise.reject(thrown), "in"));
      assert.equal(error, thrown);
    }
  });

  spec("stops pulling while it is not read, does not block another reader, and ends at close", async () => {
    const packed = pack(format, NOISE.subarray(0, 400_000));
    let pulls = 0;
    const chunks = decompress(format, async () => (++pulls < 2000 ? packed : null), "in");
    await chunks.next();
    await sleep(200);
    assert.ok(pulls < 1000, `${pulls} pulls`);
    assert.ok((await read(pack(format, TEXT))).bytes.equals(TEXT));
    const pending = chunks.next();
    chunks.close();
    chunks.close();
    assert.deepEqual([await pending, await chunks.next()], [null, null]);
  });

  spec(
    "gives advice once, and only if it is slow",
    async () => {
      const advice = [];
      for (const text of [TEXT, NOISE]) {
        await drain(decompress(format, pulling(pack(format, text, "-1")), "in", (line) => advice.push(line)));
      }
      const expected = ["Install lbzip2 or bzip2 to read bzip2 files several times faster."];
      assert.deepEqual(advice, format === "bzip2" && !program ? expected : []);
    },
    slow,
  );

  if (format === "bzip2") continue;
  spec("allows the highest usual setting, and refuses one that needs more memory", async () => {
    const [usual, larger] = format === "xz" ? ["-9", "--lzma2=dict=192MiB,mf=hc3"] : ["--long=27", "--long=28"];
    assert.deepEqual(await read(pack(format, "a", usual)), { bytes: Buffer.from("a") });
    const pipe = format === "xz" ? "xz -dc FILE |" : "zstd -dc --long=31 FILE |";
    const large = pack(format, "a", larger);
    for (const [bytes, size] of [[large], [large, 1], [Buffer.concat([pack(format, TEXT), large]), 100]]) {
      const { error } = await read(bytes, size);
      assert.equal(error?.code, "COMPRESSION");
      assert.ok(error.message.includes(pipe) && !error.message.includes("corrupt"), error.message);
    }
  });
}

test("the bzip2 library does not hang on a stretch of zeros", TOOLS.bzip2.options, async (t) => {
  onlyOnPath(t);
  const packed = pack("bzip2", TEXT.subarray(0, 30_000));
  for (let length = 4; length < 100; length++) {
    const changed = Buffer.from(packed).fill(0, 900 + length, 900 + 2 * length);
    const { bytes, error } = await drain(decompress("bzip2", pulling(changed), "in"));
    assert.ok(error?.code === "COMPRESSION" || bytes.equals(TEXT.subarray(0, 30_000)));
  }
});

test("zstd without a program or a working decoder says what to install", async (t) => {
  onlyOnPath(t);
  const before = zlib.createZstdDecompress;
  t.after(() => Object.assign(zlib, { createZstdDecompress: before }));
  for (const decoder of [undefined, () => new Transform({ transform: (_, __, done) => done(null, "a") })]) {
    zlib.createZstdDecompress = decoder;
    const { error } = await drain(decompress("zstd", pulling(TEXT), "in"));
    assert.match(error.message, /Install the zstd program/);
  }
});

test("options in the environment and relative folders on the PATH are ignored", TOOLS.xz.options, async (t) => {
  const packed = pack("xz", "a");
  const folder = onlyOnPath(t, TOOLS.xz.path);
  process.env.XZ_OPT = "--version";
  t.after(() => delete process.env.XZ_OPT);
  assert.deepEqual(await drain(decompress("xz", pulling(packed), "in")), { bytes: Buffer.from("a") });
  process.env.PATH = relative(".", folder);
  assert.equal(findProgram("xz"), undefined);
});

test("a program that cannot start is not reported as damaged data", async (t) => {
  writeFileSync(join(onlyOnPath(t), "xz"), "#!/no/such/interpreter\n", { mode: 0o755 });
  assert.match((await drain(decompress("xz", pulling(TEXT), "in"))).error.message, /could not run/);
});

test("an abandoned reader keeps neither a process nor a thread alive", TOOLS.xz.options, () => {
  const script = fileWith(
    `import { readFileSync } from "node:fs";
    import { isMainThread, Worker } from "node:worker_threads";
    import { tsImport } from ${JSON.stringify(import.meta.resolve("tsx/esm/api"))};
    const { decompress } = await tsImport("${pathToFileURL(join(ROOT, "lib/input/unpacking/codecs.ts"))}", import.meta.url);
    const packed = readFileSync(${JSON.stringify(fileWith(pack("xz", NOISE, "-0")))});
    console.log((await decompress("xz", async () => packed, "in").next()).length > 0);
    if (isMainThread) new Worker(new URL(import.meta.url));`,
    "abandon.mjs",
  );
  const { status, stdout, stderr } = spawnSync(process.execPath, [script], { encoding: "utf8", timeout: 40_000 });
  assert.deepEqual([status, stdout], [0, "true\ntrue\n"], stderr);
});

test("data that expands enormously is not decompressed ahead of its reader", TOOLS.zstd.options, async () => {
  const packed = pack("zstd", Buffer.alloc(2 ** 24));
  const chunks = decompress("zstd", pulling(Buffer.concat(Array(100).fill(packed))), "in");
  const before = process.memoryUsage().arrayBuffers;
  await chunks.next();
  await sleep(500);
  const growth = process.memoryUsage().arrayBuffers - before;
  chunks.close();
  assert.ok(growth < 2 ** 24, `${growth} bytes`);
  await untilNoChild();
});

test("a zstd frame of one segment needs a window as large as its content", TOOLS.zstd.options, async () => {
  const headerOf256MiB = Buffer.from("28b52ffda000000010", "hex");
  assert.match((await drain(decompress("zstd", pulling(headerOf256MiB), "in"))).error.message, /--long=31/);
});

test("small zstd frames reach the program in few writes, also before an error", TOOLS.zstd.options, async () => {
  const frames = Buffer.concat(Array(1000).fill(pack("zstd", "<row/>")));
  const all = new ZstdFrames(pulling(Buffer.concat([frames, Buffer.from("other data")]), 65_536), "in").all();
  assert.deepEqual((await all.next()).value, frames);
  await assert.rejects(all.next(), { code: "COMPRESSION" });
});
