import { NO_BYTES } from "../chunks.ts";
import type { Program } from "./program.ts";
import type { Entry } from "./seven-zip-listing.ts";

/** One run of `7z x -so`, whose output is the bytes of its entries with nothing between them. */
export class SevenZipRun {
  private readonly starts = new Map<Entry, number>();
  private position = 0;
  private buffered = NO_BYTES;

  constructor(
    readonly program: Program,
    entries: readonly Entry[],
  ) {
    let start = 0;
    for (const entry of entries) {
      this.starts.set(entry, start);
      start += entry.size;
    }
  }

  /** How many bytes come before an entry, or `undefined` if this run does not output it. */
  distanceTo(entry: Entry): number | undefined {
    const start = this.starts.get(entry);
    return start === undefined ? undefined : start - this.position;
  }

  /** The next bytes of an entry from `offset` on, or `null` if the output ends first. Earlier output is skipped. */
  async read(entry: Entry, offset: number, isCancelled: () => boolean): Promise<Uint8Array | null> {
    const start = (this.starts.get(entry) ?? 0) + offset;
    while (this.position + this.buffered.length <= start) {
      const bytes = await this.program.read();
      if (!bytes) return null;
      this.position += this.buffered.length;
      this.buffered = bytes;
      if (isCancelled()) return null;
    }
    const from = start - this.position;
    return this.buffered.subarray(from, from + entry.size - offset);
  }
}
