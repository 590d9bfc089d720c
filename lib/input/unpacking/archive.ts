import type { Chunks } from "../chunks.ts";

/** A regular file in an archive. */
export interface Member {
  /** Its path in the archive, with `/` as the separator, and without a leading `./` or `/`. */
  name: string;
  /** Its content. A wrong checksum or truncation throws instead of ending normally. It may be closed early. */
  chunks: Chunks;
}

/** The regular files of an archive, in the order in which they are stored. Every error is an `XmlError`. */
export interface Archive {
  /** All their names, for a format that has a list of them. */
  readonly names: readonly string[] | undefined;
  /** How much of the archive file has been read, for a format that reads the file itself. */
  readonly bytesRead: number | undefined;
  /**
   * Closes the current member, read or not, and opens the next wanted one. `isWanted` must be the same function in
   * every call. After an error that affects only one member, the next call continues. After any other error, it returns
   * `undefined`.
   */
  next(isWanted: (name: string) => boolean): Promise<Member | undefined>;
  /** Synchronously reads all of a small member, such as a DTD. Throws if it is larger than `maxBytes`. */
  readSmall?(name: string, maxBytes: number): Uint8Array | undefined;
  /** Leaves no child process and no open file. It may be called at any time, and more than once. */
  close(): void;
}

/** A member's name from the path that an archive stores, which may start with `./` or `/`. */
export function fromStoredName(path: string): string {
  return path.replace(/^(?:\.?\/)+/, "");
}
