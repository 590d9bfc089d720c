import { codeOf, messageOf, XmlError } from "../base/errors.ts";
import type { MaybePromise } from "../base/maybe-promise.ts";
import type { ReaderOptions } from "./options.ts";

export type Chunk = Uint8Array | string;

/** The most bytes or characters that are decoded and parsed at a time. */
export const PIECE_SIZE = 64 * 1024;
/** The same for UTF-8 of which few strings are made. A string of this size would be slow to allocate. */
export const LARGE_PIECE_SIZE = 256 * 1024;

/**
 * How much of a full piece to take so that it ends after a tag, if one ends near its end. A token that straddles two
 * pieces is read correctly too, but scanned twice.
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

/** What a member knows of the archive around it. */
export interface Container {
  /** In bytes of the archive as it is stored. */
  progress(): Progress;
  /** The bytes of another member, named relative to this one. */
  readBeside(path: string): Uint8Array | undefined;
}

/** The chosen members of an archive, in turn. */
export interface Members {
  next(): Promise<Chunks | undefined>;
  close(): void;
}

const BRAND = Symbol.for("pulltag.Chunks");

/** The bundle that unpacks archives has its own copy of the class. */
export const isChunks = (value: unknown): value is Chunks =>
  typeof value === "object" && value !== null && BRAND in value;

/** A source as a row of chunks. It opens at the first `next`. A chunk is valid until the next call. */
export abstract class Chunks {
  /** What errors call the source. */
  name = "";
  /** Where it lies: a path or a URL. */
  location: string | undefined = undefined;
  /** The charset that the transport gave. */
  charset: string | undefined = undefined;
  totalBytes: number | undefined = undefined;
  /** The size of chunk that suits the reader. A source may ignore it. */
  wantedSize = PIECE_SIZE;

  /** How it is going to be parsed, if it is. It is set before the first read. */
  readerOptions: ReaderOptions | undefined = undefined;
  /** Set if it is a file in an archive. */
  container: Container | undefined = undefined;
  /** Set by a reader that takes any number of an archive's members. It gets those after the first, and closes them. */
  onMembers: ((members: Members) => void) | undefined = undefined;

  get [BRAND](): true {
    return true;
  }

  /** Whether `next` gives a promise. */
  abstract waits(): boolean;
  /** `null` at the end. */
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

/** Puts a failure to open or read into words. */
export function readFailure(error: unknown, source: string): XmlError {
  if (error instanceof XmlError) return error;
  const code = codeOf(error);
  if (code === "ENOENT" || code === "ENOTDIR") {
    return new XmlError("NOT_FOUND", "There is no such file. Check the path.", { source }, error);
  }
  if (code === "EISDIR") return new XmlError("NOT_A_FILE", "This is a folder. Name a file in it.", { source }, error);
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
