import type { Transform } from "node:stream";
import zlib from "node:zlib";
import { messageOf } from "../../base/errors.ts";
import { ByteReader } from "../byte-reader.ts";
import { LARGE_PIECE_SIZE, PIECE_SIZE } from "../chunks.ts";
import { compressionError, corruptDataError, type PullBytes } from "../compression.ts";
import { ZlibReader } from "../zlib-reader.ts";
import { largeWindowError } from "./decoder-errors.ts";

const FRAME = 0xfd2fb528;
const SKIPPABLE_FRAME = 0x184d2a5;
const REPEATED_BYTE_BLOCK = 1;
const MAX_WINDOW_BYTES = 2 ** 27;

function windowSize(descriptor: number): number {
  return 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
}

/** A frame of one segment uses its content size as the window. A field of under 4 bytes is far below the limit. */
function contentSize(field: Buffer): number {
  return field.length < 4 ? 0 : Number(field.length === 4 ? field.readUInt32LE() : field.readBigUInt64LE());
}

/**
 * Finds where zstd frames end (RFC 8878, 3.1), since Node's decoder may miss truncation and stop after the first frame.
 * It also checks their windows, since the program has the same exit status for a large window as for corrupt data.
 */
export class ZstdFrames extends ByteReader {
  constructor(
    pull: PullBytes,
    private readonly source: string,
  ) {
    super(pull, () => corruptDataError("zstd", "it ends inside a frame", source));
  }

  /** The bytes of all frames. Small parts are joined, because each write to a program wakes it up. */
  async *all(): AsyncGenerator<Buffer, void> {
    const parts: Buffer[] = [];
    let joinedUntil = 0;
    try {
      do {
        for await (const part of this.frame()) {
          parts.push(part);
          if (this.buffered.length > 0 && this.position - joinedUntil < PIECE_SIZE) continue;
          joinedUntil = this.position;
          yield Buffer.concat(parts.splice(0));
        }
      } while (await this.hasMore());
    } finally {
      if (parts.length > 0) yield Buffer.concat(parts);
    }
  }

  /** The bytes of the next frame, in parts. A skippable frame yields nothing. */
  async *frame(): AsyncGenerator<Buffer, void> {
    const magic = await this.take(4);
    if (magic.readUInt32LE() >>> 4 === SKIPPABLE_FRAME) {
      for (let left = (await this.take(4)).readUInt32LE(); left > 0; left -= 65536)
        await this.take(Math.min(left, 65536));
      return;
    }
    if (magic.readUInt32LE() !== FRAME) throw corruptDataError("zstd", "a frame has no valid header", this.source);
    const descriptor = await this.take(1);
    const [flags] = descriptor;
    const isOneSegment = (flags >> 5) & 1;
    const windowAndDictionary = await this.take(1 - isOneSegment + [0, 1, 2, 4][flags & 3]);
    const size = await this.take([isOneSegment, 2, 4, 8][flags >> 6]);
    if ((isOneSegment ? contentSize(size) : windowSize(windowAndDictionary[0])) > MAX_WINDOW_BYTES)
      throw largeWindowError("zstd", this.source);
    yield Buffer.concat([magic, descriptor, windowAndDictionary, size]);
    for (let isLast = false; !isLast; ) {
      const header = await this.take(3);
      const value = header.readUIntLE(0, 3);
      isLast = (value & 1) === 1;
      yield header;
      // The part of a cut block is passed on too: without it, the program loses the output of the block before.
      for (let left = ((value >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : value >> 3; left > 0; ) {
        const part = await this.take(Math.min(left, this.buffered.length || 1));
        left -= part.length;
        yield part;
      }
    }
    if (flags & 4) yield await this.take(4);
  }
}

/** Available since Node 22.15. Its window is limited to 128 MiB by default. */
const node = zlib as unknown as { createZstdDecompress: (options: { chunkSize: number }) => Transform & zlib.Zlib };

/** The letter "a" in a frame with a checksum. */
const SAMPLE = "28b52ffd0458090000615b6e8ca9";

async function* decodeFrame(
  parts: AsyncIterator<Buffer, void> | Iterator<Buffer>,
  source: string,
): AsyncGenerator<Uint8Array, void> {
  const nextPart = async (): Promise<Buffer | null> => (await parts.next()).value ?? null;
  const first = await nextPart();
  // A skippable frame has no parts.
  if (!first) return;
  const unread = [first];
  const reader = new ZlibReader(node.createZstdDecompress({ chunkSize: LARGE_PIECE_SIZE }), {
    pull: () => unread.pop() ?? nextPart(),
    corruptError: (cause) => corruptDataError("zstd", messageOf(cause), source, cause),
  });
  try {
    for (let bytes = await reader.next(); bytes; bytes = await reader.next()) yield bytes;
  } finally {
    reader.close();
  }
}

/** Whether Node has a decoder that reads a valid frame and rejects one with a wrong checksum. */
async function hasWorkingDecoder(): Promise<boolean> {
  const decode = async (hex: string) => {
    let text = "";
    for await (const bytes of decodeFrame([Buffer.from(hex, "hex")].values(), ""))
      text += String.fromCharCode(...bytes);
    return text;
  };
  if (!node.createZstdDecompress) return false;
  const [good, bad] = await Promise.allSettled([decode(SAMPLE), decode(`${SAMPLE.slice(0, -2)}00`)]);
  return good.status === "fulfilled" && good.value === "a" && bad.status === "rejected";
}

/** Decodes with Node's zlib, using a decoder for each frame. */
export async function* decodeZstd(pull: PullBytes, source: string): AsyncGenerator<Uint8Array, void> {
  if (!(await hasWorkingDecoder())) {
    throw compressionError(
      "This version of Node cannot read zstd data. Install the zstd program (Debian: zstd).",
      source,
    );
  }
  const frames = new ZstdFrames(pull, source);
  do yield* decodeFrame(frames.frame(), source);
  while (await frames.hasMore());
}
