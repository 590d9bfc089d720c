import type { Chunks } from "../chunks.ts";

/** Gives the next bytes of the packed input, or `null` at its end. They are valid until the next call. */

/** A regular file in an archive. */
export interface Member {
  /** Its path in the archive, with `/` between the steps, and without a leading `./` or `/`. */
  name: string;
  /** Gives its bytes. A wrong checksum or a cut is an error in place of the end. It may be closed early. */
  chunks: Chunks;
}

/** The regular files of an archive, in the order in which they are stored. Every fault is an `XmlError`. */
export interface Archive {
  /** All their names, for a format that has a list of them. */
  readonly names: readonly string[] | undefined;
  /** How much of the archive's own file has been read, for a format that reads that itself. */
  readonly bytesRead: number | undefined;
  /**
   * Leaves the current member, read or not, and opens the next one that is wanted. `isWanted` is the same function in
   * every call. After an error that concerns only one member, the next call goes on; after any other, it gives the end.
   */
  next(isWanted: (name: string) => boolean): Promise<Member | undefined>;
  /** The whole of a small member, such as a DTD, without waiting. More than `mostBytes` is an error. */
  readSmall?(name: string, mostBytes: number): Uint8Array | undefined;
  /** Leaves no child process and no open file. It may be called at any time, and more than once. */
  close(): void;
}
