import { ignore, type MaybePromise } from "../base/maybe-promise.ts";
import { type Chunk, Chunks, lengthToLastTag, NO_BYTES, PIECE_SIZE, readFailure } from "./chunks.ts";
import { checkVersion, type FileVersion } from "./file-version.ts";
import { node } from "./platform.ts";
import { StreamChunks } from "./stream-chunks.ts";

/**
 * Reads a named pipe as a socket. A file read cannot be canceled, and would keep the process alive until the writer
 * finishes.
 */
function namedPipe(path: string): AsyncIterable<Chunk> & { destroy(): void } {
  const opened = new Promise<number>((resolve, reject) =>
    node("fs").open(path, "r", (error, fd) => (error ? reject(error) : resolve(fd))),
  ).then((fd) => new (node("net").Socket)({ fd, readable: true, writable: false }));
  opened.catch(ignore);
  return {
    async *[Symbol.asyncIterator](): AsyncGenerator<Chunk> {
      yield* await opened;
    },
    destroy: () => void opened.then((socket) => socket.destroy(), ignore),
  };
}

/** Bun reads nothing from a socket created from a pipe's descriptor, and Deno refuses to create one. */
const socketsReadPipes = (): boolean => !process.versions.bun && !process.versions.deno;

/** A plain path refers to whichever file is there when it is opened. */
export type LocalFile = string | FileVersion;

/**
 * A local file. A regular file is read with blocking calls even for async callers, because reading one piece costs less
 * than a round trip to the thread pool. A pipe or device may block for a long time, so it is read as a stream. Given a
 * `FileVersion`, this returns bytes of that version or throws.
 */
export class FileChunks extends Chunks {
  /** The next byte to read. */
  position = 0;
  /** Reading stops before this byte. */
  end = Infinity;
  private descriptor: number | undefined = undefined;
  private isOpened = false;
  private buffer = NO_BYTES;
  private pipe: StreamChunks | undefined = undefined;
  private readonly path: string;
  private readonly version: FileVersion | undefined;

  constructor(file: LocalFile, name?: string) {
    super();
    this.version = typeof file === "string" ? undefined : file;
    this.path = typeof file === "string" ? file : file.path;
    this.name = name ?? this.path;
    this.location = this.path;
  }

  waits(): boolean {
    if (!this.isOpened) this.open();
    return this.pipe !== undefined;
  }

  next(): MaybePromise<Chunk | null> {
    if (this.waits()) return (this.pipe as StreamChunks).next();
    const size = Math.min(this.wantedSize, this.totalBytes || PIECE_SIZE);
    if (this.buffer.length < size) this.buffer = Buffer.allocUnsafe(size);
    const { buffer } = this;
    const read = this.readAt(this.position, buffer, Math.min(buffer.length, this.end - this.position));
    const length = read === this.wantedSize ? lengthToLastTag(buffer, read) : read;
    this.position += length;
    return length === 0 ? null : buffer.subarray(0, length);
  }

  /** Reads into `target`, and returns the number of bytes read. It does not change `position`. */
  readAt(position: number, target: Uint8Array, length = target.length): number {
    if (this.waits() || this.descriptor === undefined) return 0;
    try {
      const read = node("fs").readSync(this.descriptor, target, 0, length, position);
      if (this.version) checkVersion(this.version, this.descriptor);
      return read;
    } catch (error) {
      throw readFailure(error, this.name);
    }
  }

  /** The offset after the first `text` at or after `from`, or `Infinity`. It does not change `position`. */
  offsetAfter(text: string, from: number): number {
    for (let at = from, size = 512; ; size = Math.min(4 * size, PIECE_SIZE)) {
      const window = Buffer.allocUnsafe(size + text.length);
      const length = this.readAt(at, window);
      const found = window.subarray(0, length).indexOf(text, 0, "latin1");
      if (found >= 0) return at + found + text.length;
      if (length < window.length) return Infinity;
      at += size;
    }
  }

  close(): void {
    this.pipe?.close();
    const isBorrowed = this.version?.descriptor !== undefined;
    if (this.descriptor !== undefined && !isBorrowed) node("fs").closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private open(): void {
    const fs = node("fs");
    try {
      const borrowed = this.version?.descriptor;
      const status = borrowed === undefined ? fs.statSync(this.path) : fs.fstatSync(borrowed);
      if (status.isFile() || status.isDirectory()) {
        this.descriptor = borrowed ?? fs.openSync(this.path, "r");
        this.totalBytes = status.size;
      } else {
        const asSocket = status.isFIFO() && socketsReadPipes();
        this.pipe = new StreamChunks(asSocket ? namedPipe(this.path) : fs.createReadStream(this.path));
        this.pipe.name = this.name;
      }
      this.isOpened = true;
    } catch (error) {
      throw readFailure(error, this.name);
    }
  }
}
