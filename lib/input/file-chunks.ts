import { ignore, type MaybePromise } from "../base/maybe-promise.ts";
import { type Chunk, Chunks, lengthToLastTag, PIECE_SIZE, readFailure } from "./chunks.ts";
import { node } from "./platform.ts";
import { StreamChunks } from "./stream-chunks.ts";

/** Read as a socket. A read of a file cannot be taken back, and would keep the process until the writer is done. */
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

/**
 * A local file. A regular one is read with blocking calls also for async callers: a read of one piece costs less
 * than a trip through the thread pool. A pipe or device, which may block for long, is read as a stream.
 */
export class FileChunks extends Chunks {
  /** The next byte to read. */
  position = 0;
  /** Reading stops short of this byte. */
  end = Infinity;
  private descriptor: number | undefined = undefined;
  private buffer: Uint8Array | undefined = undefined;
  private pipe: StreamChunks | undefined = undefined;

  constructor(
    private readonly path: string,
    name = path,
  ) {
    super();
    this.name = name;
    this.location = path;
  }

  waits(): boolean {
    if (this.buffer === undefined && this.pipe === undefined) this.open();
    return this.pipe !== undefined;
  }

  next(): MaybePromise<Chunk | null> {
    if (this.waits()) return (this.pipe as StreamChunks).next();
    const { buffer, descriptor } = this;
    if (buffer === undefined || descriptor === undefined) return null;
    try {
      const wanted = Math.min(buffer.length, this.end - this.position);
      const read = node("fs").readSync(descriptor, buffer, 0, wanted, this.position);
      const length = read === PIECE_SIZE ? lengthToLastTag(buffer, read) : read;
      this.position += length;
      return length === 0 ? null : buffer.subarray(0, length);
    } catch (error) {
      throw readFailure(error, this.name);
    }
  }

  /** The offset after the next `text` from `from` on, or `Infinity`. It does not move the reading. */
  offsetAfter(text: string, from: number): number {
    this.waits();
    for (let at = from, size = 512; this.descriptor !== undefined; size = Math.min(4 * size, PIECE_SIZE)) {
      const window = Buffer.allocUnsafe(size + text.length);
      const length = node("fs").readSync(this.descriptor, window, 0, window.length, at);
      const found = window.subarray(0, length).indexOf(text, 0, "latin1");
      if (found >= 0) return at + found + text.length;
      if (length < window.length) break;
      at += size;
    }
    return Infinity;
  }

  close(): void {
    this.pipe?.close();
    if (this.descriptor !== undefined) node("fs").closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private open(): void {
    const fs = node("fs");
    try {
      const status = fs.statSync(this.path);
      if (status.isFile() || status.isDirectory()) {
        this.descriptor = fs.openSync(this.path, "r");
        this.totalBytes = status.size;
        this.buffer = Buffer.allocUnsafe(Math.min(PIECE_SIZE, status.size || PIECE_SIZE));
      } else {
        this.pipe = new StreamChunks(status.isFIFO() ? namedPipe(this.path) : fs.createReadStream(this.path));
        this.pipe.name = this.name;
      }
    } catch (error) {
      throw readFailure(error, this.name);
    }
  }
}
