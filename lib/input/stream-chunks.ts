import { XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import { type Chunk, Chunks, readFailure } from "./chunks.ts";

interface NodeStream {
  path?: unknown;
  on?(event: "error", listener: () => void): void;
  destroy?(): void;
}

/** A web stream, a Node stream or any other async iterable. */
export class StreamChunks extends Chunks {
  private readonly read: () => Promise<{ done?: boolean; value?: unknown }>;
  private readonly cancel: () => Promise<unknown>;

  constructor(stream: ReadableStream<Chunk> | (AsyncIterable<Chunk> & NodeStream)) {
    super();
    if ("getReader" in stream) {
      if (stream.locked)
        throw new XmlError("BAD_CALL", "This stream is locked or has already been read. Create a new stream.");
      const reader = stream.getReader();
      this.read = () => reader.read();
      this.cancel = () => reader.cancel();
      return;
    }
    // Until the first read nothing else listens, and an error without a listener ends the process.
    stream.on?.("error", ignore);
    if (typeof stream.path === "string") this.name = this.location = stream.path;
    const iterator = stream[Symbol.asyncIterator]();
    this.read = () => iterator.next();
    this.cancel = async () => {
      // return() alone would queue behind a read that may never end.
      stream.destroy?.();
      await iterator.return?.();
    };
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    try {
      const { done, value } = await this.read();
      if (done) return null;
      if (typeof value === "string" || value instanceof Uint8Array) return value;
      throw new XmlError("BAD_CALL", "A stream must yield strings or Uint8Arrays.", { source: this.name });
    } catch (error) {
      throw readFailure(error, this.name);
    }
  }

  close(): void {
    this.cancel().catch(ignore);
  }
}
