import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import type { MaybePromise } from "../base/maybe-promise.ts";
import { NO_BYTES } from "./chunks.ts";

const MAX_CHUNKS_AHEAD = 8;

interface CompressedInput {
  /** The next compressed bytes, or `null` at their end. An error from it passes through unchanged. */
  pull(): MaybePromise<Uint8Array | null>;
  /** The error to throw if zlib rejects the data. */
  corruptError(cause: Error): Error;
  /** Whether to pull before the output has run out. Only for input that never waits, so that no pull is abandoned. */
  readsAhead?: boolean;
}

/**
 * Decompresses one stream of gzip, zip or zstd data in the thread pool, a few chunks ahead of its reader. An error
 * follows all the output. That is why this uses events: a stream's iterator drops buffered data on an error.
 */
export class ZlibReader {
  private readonly ready: Uint8Array[] = [];
  private outcome: "open" | "ended" | { error: unknown } = "open";
  private wantsInput = true;
  private lastInput = NO_BYTES;
  private lastInputStart = 0;
  private wake: (() => void) | undefined;

  constructor(
    private readonly stream: Transform & Zlib,
    private readonly input: CompressedInput,
  ) {
    stream.on("data", (chunk: Uint8Array) => {
      if (this.ready.push(chunk) >= MAX_CHUNKS_AHEAD) stream.pause();
      this.wake?.();
    });
    stream.on("end", () => this.finish("ended"));
    stream.on("error", (error) => this.finish({ error: input.corruptError(error) }));
  }

  /** Once the stream has ended, the bytes that were pulled but come after it. */
  get unused(): Uint8Array {
    return this.lastInput.subarray(this.stream.bytesWritten - this.lastInputStart);
  }

  async next(): Promise<Uint8Array | null> {
    for (;;) {
      if (this.ready.length < MAX_CHUNKS_AHEAD / 2) this.stream.resume();
      const chunk = this.ready.shift() ?? this.stream.read();
      if (chunk) {
        // read() also sends its chunk to the listener.
        if (this.ready[0] === chunk) this.ready.shift();
        return chunk;
      }
      if (this.outcome === "ended") return null;
      if (this.outcome !== "open") throw this.outcome.error;
      if (this.wantsInput) await this.feed();
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  close(): void {
    this.stream.destroy();
    this.finish("ended");
  }

  private async feed(): Promise<void> {
    const { stream, input } = this;
    this.wantsInput = false;
    try {
      const bytes = await input.pull();
      if (bytes === null) return void stream.end();
      this.lastInput = bytes;
      this.lastInputStart = stream.bytesWritten;
      stream.write(bytes, (error) => error || this.afterWrite());
    } catch (error) {
      this.finish({ error });
    }
  }

  private afterWrite(): void {
    if (this.outcome !== "open") return;
    // zlib leaves bytes unused only at the end of its stream.
    if (this.unused.length > 0) this.stream.end();
    else if (this.input.readsAhead) void this.feed();
    else this.wantsInput = true;
    this.wake?.();
  }

  private finish(outcome: "ended" | { error: unknown }): void {
    if (this.outcome === "open") this.outcome = outcome;
    this.wake?.();
  }
}
