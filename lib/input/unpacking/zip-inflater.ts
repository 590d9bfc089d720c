import { createInflateRaw } from "node:zlib";
import { messageOf } from "../../base/errors.ts";
import { LARGE_PIECE_SIZE } from "../chunks.ts";
import type { ZipData } from "./zip-data.ts";

const MAX_CHUNKS_AHEAD = 4;

/** Inflates a large zip member in the thread pool, a few chunks ahead of its reader. */
export class ZipInflater {
  private readonly stream = createInflateRaw({ chunkSize: LARGE_PIECE_SIZE });
  private readonly ready: Uint8Array[] = [];
  private outcome: "open" | "ended" | { error: unknown } = "open";
  private wake: (() => void) | undefined;

  constructor(private readonly data: ZipData) {
    this.stream.on("data", (chunk: Uint8Array) => {
      if (this.ready.push(chunk) >= MAX_CHUNKS_AHEAD) this.stream.pause();
      this.wake?.();
    });
    this.stream.on("end", () => this.finish("ended"));
    this.stream.on("error", (error) => this.finish({ error: data.corruptDataError(messageOf(error), error) }));
    this.feed();
  }

  async next(): Promise<Uint8Array | null> {
    for (;;) {
      const chunk = this.ready.shift();
      this.stream.resume();
      if (chunk) return chunk;
      if (this.outcome === "ended") return null;
      if (this.outcome !== "open") throw this.outcome.error;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  close(): void {
    this.ready.length = 0;
    this.finish("ended");
  }

  private feed(): void {
    if (this.outcome !== "open") return;
    try {
      const bytes = this.data.readCompressed();
      if (bytes) this.stream.write(bytes, (error) => error || this.feed());
      else this.stream.end();
    } catch (error) {
      this.finish({ error });
    }
  }

  private finish(outcome: "ended" | { error: unknown }): void {
    if (this.outcome === "open") this.outcome = outcome;
    this.stream.destroy();
    this.wake?.();
  }
}
