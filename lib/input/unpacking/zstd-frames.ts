import { ByteReader } from "../byte-reader.ts";
import { PIECE_SIZE } from "../chunks.ts";
import { corruptDataError, type PullBytes } from "../compression.ts";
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

  /** The bytes of the next frame, a block at a time. A skippable frame yields nothing. */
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
      yield Buffer.concat([header, await this.take(((value >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : value >> 3)]);
    }
    if (flags & 4) yield await this.take(4);
  }
}
