// Drives the block decoder of unbzip2-stream. The package's own stream ignores backpressure, shares its tables between
// all streams, and gathers a block of up to 46 MB in an array of numbers.

import { LARGE_PIECE_SIZE, NO_BYTES } from "../chunks.ts";
import { corruptDataError, type PullBytes } from "../compression.ts";

/** 900,000 symbols of 20 bits, and their tables. */
const MAX_BLOCK_BYTES = 2_400_000;
const OUT_OF_INPUT = new Error("The input ends inside a block.");

class BitInput {
  bytes = NO_BYTES;
  /** In bits. */
  position = 0;
  /** Counts the calls of `read`. */
  reads = 0;
  isEnded = false;

  constructor(private readonly pull: PullBytes) {}

  get available(): number {
    return this.bytes.length - (this.position >>> 3);
  }

  /** Buffers at least `size` bytes, unless the input ends first. */
  async fill(size: number): Promise<void> {
    if (this.available >= size || this.isEnded) return;
    const parts = [this.bytes.subarray(this.position >>> 3)];
    for (let held = this.available; held < size * 1.25 && !this.isEnded; ) {
      const bytes = await this.pull();
      if (bytes) parts.push(new Uint8Array(bytes));
      held += bytes?.length ?? 0;
      this.isEnded = !bytes;
    }
    this.bytes = Buffer.concat(parts);
    this.position &= 7;
  }

  readonly read = (count: number | null): number => {
    if (count === null) {
      this.position = (this.position + 7) & ~7;
      return 0;
    }
    if (count > 24) return (this.read(16) << (count - 16)) | this.read(count - 16);
    const { bytes, position } = this;
    if (position + count > bytes.length * 8) throw OUT_OF_INPUT;
    this.position = position + count;
    this.reads++;
    const at = position >>> 3;
    const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    return (word << (position & 7)) >>> (32 - count);
  };

  startsStream(): boolean {
    const at = this.position >>> 3;
    return /^BZh[1-9]$/.test(String.fromCharCode(...this.bytes.subarray(at, at + 4)));
  }
}

/**
 * In corrupt data, 32 consecutive run symbols produce a negative length, which makes the library loop forever. The
 * library first adds that length to `byteCount`. So after 32 or more reads, it gets a proxy of that table that throws
 * if an entry decreases.
 */
function withRunGuard<Library extends object>(library: Library, input: BitInput, counts: Int32Array): Library {
  const checked = new Proxy(counts, {
    get: (_, index) => counts[Number(index)],
    set(_, index, value: number) {
      if (value < counts[Number(index)]) throw new RangeError("A run is too long.");
      counts[Number(index)] = value;
      return true;
    },
  });
  const get = () => {
    const { reads } = input;
    input.reads = 0;
    return reads < 32 ? counts : checked;
  };
  return Object.create(library, { byteCount: { get, set() {} } });
}

/**
 * Yields a block only if its checksum is correct. Like the bzip2 programs, it ignores garbage after the last stream.
 */
export async function* decodeBzip2(pull: PullBytes, source: string): AsyncGenerator<Uint8Array, void> {
  const { default: library } = await import("unbzip2-stream/lib/bzip2.js");
  let pullFailure: { error: unknown } | undefined;
  // Blocks that are already buffered are yielded before an error from `pull` is thrown.
  const input = new BitInput(() =>
    pull().catch((error) => {
      pullFailure = { error };
      return null;
    }),
  );
  const fail = (detail: string) => (pullFailure ? pullFailure.error : corruptDataError("bzip2", detail, source));
  const counts = new Int32Array(256);
  const decoder = withRunGuard(library, input, counts);
  const work = new Int32Array(900_000);
  let output = new Uint8Array(1024 * 1024);
  let length = 0;

  function put(byte: number): void {
    if (length === output.length) {
      const larger = new Uint8Array(length * 2);
      larger.set(output);
      output = larger;
    }
    output[length++] = byte;
  }

  /** The library cannot wait for input, so a block that is longer than expected is decoded again. */
  async function decodeBlock(size: number, checksum: number): Promise<number | null> {
    for (let wanted = size; ; wanted = MAX_BLOCK_BYTES) {
      await input.fill(wanted);
      const start = input.position;
      length = 0;
      counts.fill(0);
      try {
        return decoder.decompress(input.read, put, work, size, checksum);
      } catch (error) {
        if (error !== OUT_OF_INPUT || wanted === MAX_BLOCK_BYTES) throw fail("a block or its checksum is wrong");
        if (input.isEnded) throw fail("it ends inside a stream");
        input.position = start;
      }
    }
  }

  await input.fill(4);
  if (!input.startsStream()) throw fail("it has no valid header");
  while (input.startsStream()) {
    const size = 100_000 * decoder.header(input.read);
    for (let checksum = await decodeBlock(size, 0); checksum !== null; checksum = await decodeBlock(size, checksum)) {
      for (let at = 0; at < length; at += LARGE_PIECE_SIZE) {
        yield output.subarray(at, Math.min(length, at + LARGE_PIECE_SIZE));
      }
    }
    await input.fill(4);
  }
  if (pullFailure) throw pullFailure.error;
  while (!input.isEnded && (await pull()));
}
