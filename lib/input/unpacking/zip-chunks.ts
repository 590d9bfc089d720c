import { setImmediate } from "node:timers/promises";
import { createInflateRaw } from "node:zlib";
import { messageOf } from "../../base/errors.ts";
import type { MaybePromise } from "../../base/maybe-promise.ts";
import { Chunks, LARGE_PIECE_SIZE } from "../chunks.ts";
import { ZlibReader } from "../zlib-reader.ts";
import type { ZipData } from "./zip-data.ts";

/** The bytes of a zip member. A small member is returned synchronously, as one chunk. */
export class ZipChunks extends Chunks {
  private readonly isLarge: boolean;
  private inflater: ZlibReader | undefined;
  private isClosed = false;

  constructor(readonly data: ZipData) {
    super();
    const { size, compressedSize } = data.entry;
    this.name = data.source;
    this.totalBytes = size;
    this.isLarge = Math.max(size, compressedSize) > LARGE_PIECE_SIZE;
  }

  waits(): boolean {
    return this.isLarge;
  }

  next(): MaybePromise<Uint8Array | null> {
    if (this.isLarge) return this.nextOfLarge();
    if (this.isClosed) return null;
    this.close();
    const bytes = this.data.readWhole();
    return bytes.length > 0 ? bytes : null;
  }

  close(): void {
    this.isClosed = true;
    this.inflater?.close();
  }

  private async nextOfLarge(): Promise<Uint8Array | null> {
    if (this.isClosed) return null;
    try {
      const bytes = await (this.data.isDeflated ? this.nextInflated() : this.nextStored());
      if (this.isClosed) return null;
      if (bytes) this.data.count(bytes);
      else this.data.checkEnd();
      return bytes;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private nextInflated(): Promise<Uint8Array | null> {
    this.inflater ??= new ZlibReader(createInflateRaw({ chunkSize: LARGE_PIECE_SIZE }), {
      pull: () => this.data.readCompressed(),
      corruptError: (cause) => this.data.corruptDataError(messageOf(cause), cause),
      readsAhead: true,
    });
    return this.inflater.next();
  }

  private async nextStored(): Promise<Uint8Array | null> {
    // The read is synchronous, so this lets timers and abort signals run.
    await setImmediate();
    return this.isClosed ? null : this.data.readCompressed();
  }
}
