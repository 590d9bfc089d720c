import type { Chunks } from "../input/chunks.ts";
import { Documents } from "../input/documents.ts";
import type { ReaderOptions } from "../input/options.ts";
import { Parser } from "../parse/parser.ts";
import { warnAtEnd } from "./advice.ts";
import { addNames } from "./no-match.ts";
import type { Query } from "./query.ts";
import { RecordStream } from "./record-stream.ts";

/** The records of a source. If the source is an archive, there is one stream for each selected member. */
export class MemberStreams {
  current: RecordStream;
  private readonly documents: Documents;
  private readonly seen = new Set<string>();
  private matched = 0;

  constructor(
    private readonly source: Chunks,
    private readonly query: Query,
    private readonly options: ReaderOptions,
  ) {
    this.current = new RecordStream(new Parser(source, options), query);
    this.documents = new Documents(source, () => {
      this.current.warnsOfNoMatch = false;
    });
  }

  /** Call this at the end of the current stream. Returns whether there is another. */
  async advance(): Promise<boolean> {
    const { query, options, current, seen } = this;
    this.matched += current.matched;
    addNames(seen, current.seen);
    const limit = query.limit - Math.max(0, this.matched - query.offset);
    if (!this.documents.isArchive || limit <= 0) return false;
    const member = await this.documents.next();
    if (!member) {
      warnAtEnd(query, { matched: this.matched, seen }, this.source.name, options.onWarning);
      return false;
    }
    const offset = Math.max(0, query.offset - this.matched);
    this.current = new RecordStream(new Parser(member, options), { ...query, offset, limit });
    this.current.warnsOfNoMatch = false;
    return true;
  }

  close(): void {
    this.current.parser.close();
    this.documents.close();
  }
}
