import { Chunks, NO_BYTES, PIECE_SIZE } from "../../input/chunks.ts";

/** The bytes of a response. They count toward `memory` until the last user releases them. */
export class Body {
  charset: string | undefined = undefined;
  size = 0;
  users = 0;
  /** One buffer, because a list of the tiny chunks of a slow host would take far more memory than its size. */
  private buffer = NO_BYTES;

  constructor(private readonly memory: { used: number }) {}

  append(chunk: Uint8Array): void {
    const size = this.size + chunk.length;
    if (size > this.buffer.length) this.resize(Math.max(size, Math.ceil(this.size * 1.25)));
    this.buffer.set(chunk, this.size);
    this.size = size;
    this.memory.used += chunk.length;
  }

  /** Frees the space that was reserved for more chunks. */
  trim(): void {
    if (this.size < this.buffer.length) this.resize(this.size);
  }

  /** Returns a copy, so that a parser never keeps the buffer alive. */
  pieceAt(offset: number): Uint8Array {
    return this.buffer.slice(offset, Math.min(this.size, offset + PIECE_SIZE));
  }

  retain(): void {
    this.users++;
  }

  release(): void {
    if (--this.users > 0) return;
    this.memory.used -= this.size;
    this.size = 0;
    this.buffer = NO_BYTES;
  }

  private resize(capacity: number): void {
    const buffer = new Uint8Array(capacity);
    buffer.set(this.buffer.subarray(0, this.size));
    this.buffer = buffer;
  }
}

/** A server may drop a page's response without cancelling it, and then its readers are never closed. */
const unclosed = new FinalizationRegistry<Body>((body) => body.release());

/** One reader's position in a body. */
export class BodyChunks extends Chunks {
  private offset = 0;
  private isClosed = false;

  constructor(private readonly body: Body) {
    super();
    this.charset = body.charset;
    this.totalBytes = body.size;
    body.retain();
    unclosed.register(this, body, this);
  }

  waits(): boolean {
    return false;
  }

  /** Returns `null` at the end of what has arrived so far. */
  next(): Uint8Array | null {
    if (this.isClosed || this.offset === this.body.size) return null;
    const piece = this.body.pieceAt(this.offset);
    this.offset += piece.length;
    return piece;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    unclosed.unregister(this);
    this.body.release();
  }
}
