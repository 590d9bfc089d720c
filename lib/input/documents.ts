import type { Chunks, Members } from "./chunks.ts";
import type { ReaderOptions } from "./options.ts";

export interface Document {
  chunks: Chunks;
  options: ReaderOptions;
}

/** The documents of one source: the source itself or, if it turns out to be an archive, each selected member. */
export class Documents {
  private members: Members | undefined = undefined;
  private isClosed = false;

  /** `first` is to be read as the first document. */
  constructor(first: Chunks, onArchive?: () => void) {
    first.onMembers = (members) => {
      this.members = members;
      if (this.isClosed) members.close();
      onArchive?.();
    };
  }

  get isArchive(): boolean {
    return this.members !== undefined;
  }

  /** The next document after the first. It may be called again after an error. */
  next(): Promise<Chunks | undefined> | undefined {
    return this.members?.next();
  }

  close(): void {
    this.isClosed = true;
    this.members?.close();
  }
}
