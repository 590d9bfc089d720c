import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { XmlError } from "../../base/errors.ts";
import { PIECE_SIZE, readFailure } from "../chunks.ts";

/**
 * Reads a zip file at any position. Reads are buffered and synchronous: a round trip to the thread pool costs more than
 * reading a small member, and no read can be in progress when the file is closed.
 */
export class ZipFile {
  readonly size: number;
  private descriptor: number | undefined;
  private buffer = Buffer.alloc(0);
  private bufferStart = 0;

  constructor(
    path: string,
    readonly source: string,
  ) {
    try {
      this.descriptor = openSync(path, "r");
      this.size = fstatSync(this.descriptor).size;
    } catch (error) {
      this.close();
      throw readFailure(error, source);
    }
  }

  /** Returns fewer bytes only at the end of the file. Later reads do not overwrite them. */
  read(position: number, length: number): Buffer {
    if (position < this.bufferStart || position + length > this.bufferStart + this.buffer.length) {
      this.fill(position, Math.max(length, PIECE_SIZE));
    }
    const start = position - this.bufferStart;
    return this.buffer.subarray(start, start + length);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.buffer = Buffer.alloc(0);
  }

  private fill(position: number, length: number): void {
    const { descriptor, source } = this;
    if (descriptor === undefined) throw new XmlError("IO", "The zip file is already closed.", { source });
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - position)));
    let filled = 0;
    try {
      while (filled < buffer.length) {
        const count = readSync(descriptor, buffer, filled, buffer.length - filled, position + filled);
        if (count === 0) break;
        filled += count;
      }
    } catch (error) {
      throw readFailure(error, source);
    }
    this.buffer = buffer.subarray(0, filled);
    this.bufferStart = position;
  }
}
