import { XmlError } from "../../base/errors.ts";
import { NO_BYTES } from "../chunks.ts";
import type { PullBytes } from "../compression.ts";

export const BLOCK_SIZE = 512;

/** Reads the bytes of a tar in the lengths that the format requires. */
export class TarInput {
  /** How many bytes have been taken. */
  position = 0;
  private bytes = NO_BYTES;
  private hasEnded = false;
  /** The pull in progress, which may outlive a closed member. A failed one is kept, so that its error is not lost. */
  private pulling: Promise<void> | undefined;

  constructor(
    private readonly pull: PullBytes,
    private readonly source: string,
  ) {}

  /** Waits until there are bytes to take. False at the end. */
  async hasMore(): Promise<boolean> {
    while (this.bytes.length === 0 && !this.hasEnded) {
      this.pulling ??= this.pull().then((bytes) => {
        this.pulling = undefined;
        if (bytes && !this.hasEnded) this.bytes = bytes;
        else this.hasEnded = true;
      });
      await this.pulling;
    }
    return this.bytes.length > 0;
  }

  /** Takes bytes that have arrived. They are valid until the next `hasMore`. */
  take(maxBytes: number): Uint8Array {
    const taken = this.bytes.subarray(0, maxBytes);
    this.bytes = this.bytes.subarray(taken.length);
    this.position += taken.length;
    return taken;
  }

  /** A copy of the next block. */
  async readBlock(): Promise<Buffer> {
    const block = Buffer.allocUnsafe(BLOCK_SIZE);
    for (let filled = 0; filled < BLOCK_SIZE; ) {
      if (!(await this.hasMore())) throw this.corruptDataError("it ends before its end marker");
      const bytes = this.take(BLOCK_SIZE - filled);
      block.set(bytes, filled);
      filled += bytes.length;
    }
    return block;
  }

  /** Stops at the end of the input, if that comes first. */
  async skipTo(position: number): Promise<void> {
    while (this.position < position && (await this.hasMore())) this.take(position - this.position);
  }

  corruptDataError(detail: string, source = this.source, cause?: unknown): XmlError {
    const reason = `The tar file is truncated or corrupt (${detail}). Download or copy the file again.`;
    return new XmlError("COMPRESSION", reason, { source }, cause);
  }

  close(): void {
    this.hasEnded = true;
    this.bytes = NO_BYTES;
  }
}
