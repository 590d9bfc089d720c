import { node } from "../../input/platform.ts";

/** The part of a stream of bytes that is still needed. Positions count from the start of the stream. */
export class ByteQueue {
  /** The position after the last byte. Decrease it to remove bytes from the end. */
  end = 0;
  /** The first position that is still buffered. */
  first = 0;
  private buffer = node("buffer").Buffer.allocUnsafe(1 << 16);
  /** The position of the buffer's first byte. */
  private base = 0;

  at(position: number): number | undefined {
    return this.buffer[position - this.base];
  }

  /** Valid until the next `append`. */
  view(start: number, end: number): Buffer {
    return this.buffer.subarray(start - this.base, end - this.base);
  }

  copy(start: number, end: number): Uint8Array {
    return new Uint8Array(this.view(start, end));
  }

  append(bytes: Uint8Array): void {
    if (this.end - this.base + bytes.length > this.buffer.length) this.makeRoom(bytes.length);
    this.buffer.set(bytes, this.end - this.base);
    this.end += bytes.length;
  }

  releaseBefore(position: number): void {
    this.first = Math.max(this.first, position);
  }

  /** Leaves at least a third of the buffer free, so that the total time spent moving bytes is linear. */
  private makeRoom(more: number): void {
    const held = this.view(this.first, this.end);
    const needed = held.length + more;
    if (1.5 * needed > this.buffer.length) this.buffer = node("buffer").Buffer.allocUnsafe(2 * needed);
    held.copy(this.buffer);
    this.base = this.first;
  }
}
