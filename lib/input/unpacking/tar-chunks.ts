import { XmlError } from "../../base/errors.ts";
import { Chunks } from "../chunks.ts";
import type { TarEntry } from "./tar-header.ts";
import type { TarInput } from "./tar-input.ts";

/** The bytes of a tar member, as views of the pulled bytes. */
export class TarChunks extends Chunks {
  /** Whether it threw an error after which the rest of the tar cannot be read. */
  hasFailed = false;
  private remaining: number;
  private isClosed = false;

  constructor(
    private readonly input: TarInput,
    private readonly entry: TarEntry,
    name: string,
  ) {
    super();
    this.name = name;
    this.totalBytes = entry.size;
    this.remaining = entry.size;
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Uint8Array | null> {
    if (this.isClosed) return null;
    if (this.entry.kind === "sparse") {
      const reason = "This tar member is a sparse file, which is not supported. Extract it first.";
      throw new XmlError("COMPRESSION", reason, { source: this.name });
    }
    if (this.remaining === 0) return null;
    try {
      if (!(await this.input.hasMore())) throw this.input.corruptDataError("it ends inside this member", this.name);
    } catch (error) {
      // A closed member may have no reader to receive the error. The archive gets the same error on its next read.
      if (this.isClosed) return null;
      this.hasFailed = true;
      throw error;
    }
    if (this.isClosed) return null;
    const bytes = this.input.take(this.remaining);
    this.remaining -= bytes.length;
    return bytes;
  }

  close(): void {
    this.isClosed = true;
  }
}
