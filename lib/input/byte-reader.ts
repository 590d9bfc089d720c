import { NO_BYTES } from "./chunks.ts";
import type { PullBytes } from "./compression.ts";

/** Reads fields of a known size, such as the headers of compressed data, from chunks of any size. */
export class ByteReader {
  /** What is left of the last chunk. */
  buffered = NO_BYTES;
  private pulledBytes = 0;

  constructor(
    private readonly pull: PullBytes,
    private readonly truncationError: () => Error,
  ) {}

  /** How many bytes have been taken. */
  get position(): number {
    return this.pulledBytes - this.buffered.length;
  }

  async hasMore(): Promise<boolean> {
    while (this.buffered.length === 0) {
      const bytes = await this.pull();
      if (!bytes) return false;
      this.buffered = bytes;
      this.pulledBytes += bytes.length;
    }
    return true;
  }

  /** A copy of exactly `size` bytes. */
  async take(size: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(size);
    for (let at = 0; at < size; ) {
      if (!(await this.hasMore())) throw this.truncationError();
      const part = this.buffered.subarray(0, size - at);
      bytes.set(part, at);
      at += part.length;
      this.buffered = this.buffered.subarray(part.length);
    }
    return bytes;
  }

  /** The next bytes, however many there are, or `null` at the end. */
  async takeAny(): Promise<Uint8Array | null> {
    const bytes = (await this.hasMore()) ? this.buffered : null;
    this.buffered = NO_BYTES;
    return bytes;
  }
}
