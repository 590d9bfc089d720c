import { NO_BYTES } from "../chunks.ts";
import type { PullBytes } from "../compression.ts";
import { corruptDataError } from "./decoder-errors.ts";

const FRAME = 0xfd2fb528;
const SKIPPABLE_FRAME = 0x184d2a5;
const REPEATED_BYTE_BLOCK = 1;

/**
 * Finds where zstd frames end (RFC 8878, 3.1), since Node's decoder may miss truncation and stop after the first frame.
 */
export class ZstdFrames {
  private buffered = NO_BYTES;

  constructor(
    private readonly pull: PullBytes,
    private readonly source: string,
  ) {}

  async hasMore(): Promise<boolean> {
    if (this.buffered.length === 0) this.buffered = (await this.pull()) ?? NO_BYTES;
    return this.buffered.length > 0;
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
    const rest = 1 - isOneSegment + [0, 1, 2, 4][flags & 3] + [isOneSegment, 2, 4, 8][flags >> 6];
    yield Buffer.concat([magic, descriptor, await this.take(rest)]);
    for (let isLast = false; !isLast; ) {
      const header = await this.take(3);
      const value = header.readUIntLE(0, 3);
      isLast = (value & 1) === 1;
      yield Buffer.concat([header, await this.take(((value >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : value >> 3)]);
    }
    if (flags & 4) yield await this.take(4);
  }

  private async take(size: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(size);
    for (let at = 0; at < size; ) {
      if (!(await this.hasMore())) throw corruptDataError("zstd", "it ends inside a frame", this.source);
      const part = this.buffered.subarray(0, size - at);
      bytes.set(part, at);
      at += part.length;
      this.buffered = this.buffered.subarray(part.length);
    }
    return bytes;
  }
}
