import { NO_BYTES } from "./chunks.ts";
import type { PullBytes } from "./compression.ts";

/** Reads fields of a known size, such as the headers of compressed data or a tar, from chunks of any size. */
export class ByteReader {
  /** What is left of the last chunk. */
  buffered = NO_BYTES;
  private pulledBytes = 0;
  private hasEnded = false;
  /** The pull in progress, which may outlive a closed tar member. A failed one is kept, so its error is not lost. */
  private pulling: Promise<void> | undefined;

  constructor(
    private readonly pull: PullBytes,
    private readonly truncationError: () => Error,
  ) {}

  /** How many bytes have been taken. */
  get position(): number {
    return this.pulledBytes - this.buffered.length;
  }

  /** Waits until bytes are buffered. False at the end. */
  async hasMore(): Promise<boolean> {
    while (this.buffered.length === 0 && !this.hasEnded) {
      this.pulling ??= this.pull().then((bytes) => {
        this.pulling = undefined;
        if (!bytes || this.hasEnded) return this.close();
        this.buffered = bytes;
        this.pulledBytes += bytes.length;
      });
      await this.pulling;
    }
    return this.buffered.length > 0;
  }

  /** Takes bytes that have arrived. They are valid until the next pull. */
  takeBuffered(maxBytes: number): Uint8Array {
    const taken = this.buffered.subarray(0, maxBytes);
    this.buffered = this.buffered.subarray(taken.length);
    return taken;
  }

  /** A copy of exactly `size` bytes. */
  async take(size: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(size);
    for (let at = 0; at < size; ) {
      if (!(await this.hasMore())) throw this.truncationError();
      const part = this.takeBuffered(size - at);
      bytes.set(part, at);
      at += part.length;
    }
    return bytes;
  }

  /** The next bytes, however many there are, or `null` at the end. */
  async takeAny(): Promise<Uint8Array | null> {
    return (await this.hasMore()) ? this.takeBuffered(Infinity) : null;
  }

  /** Stops at the end of the input, if that comes first. */
  async skipTo(position: number): Promise<void> {
    while (this.position < position && (await this.hasMore())) this.takeBuffered(position - this.position);
  }

  /** Ends the input here. It does not close what `pull` reads from. */
  close(): void {
    this.hasEnded = true;
    this.buffered = NO_BYTES;
  }
}
