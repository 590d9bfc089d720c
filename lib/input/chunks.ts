import { codeOf, messageOf, XmlError } from "../base/errors.ts";
import type { MaybePromise } from "../base/maybe-promise.ts";
import type { ReaderOptions } from "./options.ts";

export type Chunk = Uint8Array | string;

/** The maximum number of bytes or characters that are decoded and parsed at a time. */
export const PIECE_SIZE = 64 * 1024;
/** The piece size for UTF-8 input that mostly stays as bytes. A string of this size would be slow to allocate. */
export const LARGE_PIECE_SIZE = 256 * 1024;

/**
 * Returns how much of a full piece to use so that it ends after a tag, if a tag ends near the end of the piece. A token
 * that spans two pieces is still read correctly, but it is scanned twice.
 */
export function lengthToLastTag(chunk: Chunk, size: number): number {
  const end =
    1 + (typeof chunk === "string" ? chunk.slice(0, size).lastIndexOf(">") : chunk.lastIndexOf(0x3e, size - 1));
  return end > size / 2 ? end : size;
}

export interface Progress {
  bytesRead: number;
  totalBytes: number | undefined;
}

/** An archive member's access to the archive that contains it. */
export interface Container {
  /** Counted in bytes of the archive file. */
  progress(): Progress;
  /** The bytes of another member, named relative to this one. */
  readSibling(path: string): Uint8Array | undefined;
}

/** Iterates over the selected members of an archive. */
export interface Members {
  next(): Promise<Chunks | undefined>;
  close(): void;
}

const BRAND = Symbol.for("pulltag.Chunks");

/** Tests a brand, because the bundle that extracts archives has its own copy of the class. */
export const isChunks = (value: unknown): value is Chunks =>
  typeof value === "object" && value !== null && BRAND in value;

/** A source as a sequence of chunks. The first `next` opens it. A chunk is valid until the next call. */
export abstract class Chunks {
  /** The name of the source in error messages. */
  name = "";
  /** The path or URL of the source. */
  location: string | undefined = undefined;
  /** The charset from the transport, such as the Content-Type header. */
  charset: string | undefined = undefined;
  totalBytes: number | undefined = undefined;
  /** The chunk size that the reader prefers. A source may ignore it. */
  wantedSize = PIECE_SIZE;

  /** The options that it will be parsed with, if any. They are set before the first read. */
  readerOptions: ReaderOptions | undefined = undefined;
  /** Set if it is a file in an archive. */
  container: Container | undefined = undefined;
  /** Set by a reader that accepts several archive members. It receives those after the first, and must close them. */
  onMembers: ((members: Members) => void) | undefined = undefined;

  get [BRAND](): true {
    return true;
  }

  /** Whether `next` returns a promise. */
  abstract waits(): boolean;
  /** Returns `null` at the end. */
  abstract next(): MaybePromise<Chunk | null>;
  /** May be called at any time, and more than once. */
  abstract close(): void;
}

export class OneChunk extends Chunks {
  constructor(private chunk: Chunk | null) {
    super();
    this.totalBytes = chunk?.length;
  }

  waits(): boolean {
    return false;
  }

  next(): Chunk | null {
    const { chunk } = this;
    this.chunk = null;
    return chunk;
  }

  close(): void {
    this.chunk = null;
  }
}

/** Converts a failure to open or read a source into an `XmlError`. */
export function readFailure(error: unknown, source: string): XmlError {
  if (error instanceof XmlError) return error;
  const code = codeOf(error);
  if (code === "ENOENT" || code === "ENOTDIR") {
    return new XmlError("NOT_FOUND", "There is no such file. Check the path.", { source }, error);
  }
  if (code === "EISDIR")
    return new XmlError("NOT_A_FILE", "This is a folder. Pass the path of a file.", { source }, error);
  const inner = error instanceof Error && error.cause ? ` (${messageOf(error.cause)})` : "";
  return new XmlError("IO", `Reading failed: ${messageOf(error)}${inner}.`, { source }, error);
}

export function joinBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

export const NO_BYTES: Uint8Array = new Uint8Array(0);
