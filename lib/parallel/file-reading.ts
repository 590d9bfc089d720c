import { DEFAULT_LIMITS } from "../base/limits.ts";
import { closeVersion, type FileVersion, type OpenVersion, openVersion } from "../input/file-version.ts";
import type { ReaderOptions } from "../input/options.ts";
import { type Batch, batchesOf, type Shape } from "../output/batches.ts";
import { type Cut, Cutter, cuttingOf, FILE_START } from "../records/cuts.ts";
import { addNames, noMatch } from "../records/no-match.ts";
import type { PlainObjects } from "../records/plain-object.ts";
import type { Query } from "../records/query.ts";
import { mergeFields, replay } from "./findings.ts";
import { guessCut, readsAlike, type Sample, sampleOf } from "./guess.ts";
import type { Outcome } from "./read-part.ts";
import { useUp, type Window } from "./selection.ts";

/** A stretch that a thread reads ahead, from a cut that may be a guess. */
export interface Part {
  from: Cut;
  target: number;
}

/**
 * The reading of one file: it plans parts, and then takes each outcome only if its guess proves right. It holds the
 * file open until `close`, so all parts come from one version.
 */
export class FileReading {
  /** Why the file is read as one part, if it is. */
  readonly obstacle: string | undefined;
  /**
   * What a thread may read. A pipe has none, since no thread may take from it what would then have to be read again.
   * A thread opens the path itself, as not every runtime shares descriptors, and gives up if it finds another version.
   */
  readonly forThreads: FileVersion | undefined;
  private readonly version: OpenVersion | undefined;
  private readonly size: number;
  private readonly sample: Sample | undefined;
  /** How far the file has truly been read; `undefined` at its end. */
  private known: Cut | undefined = FILE_START;
  hasFailed = false;
  private matched = 0;
  private readonly seen = new Set<string>();

  constructor(
    readonly file: string,
    private readonly query: Query,
    private readonly shape: Shape,
    private readonly options: ReaderOptions,
    private readonly plain: PlainObjects | undefined,
  ) {
    const quiet = { ...options, onWarning: undefined, onProgress: undefined };
    let isSound = true;
    try {
      this.version = openVersion(file);
      this.obstacle = cuttingOf(this.version ?? file, query, quiet).obstacle;
      // A thread counts lines from the start of its part.
      if (query.needsLines) this.obstacle ??= "the path or a field uses line()";
    } catch {
      // Its one part will meet the same fault, in its turn.
      isSound = false;
    }
    const usable = isSound ? this.version : undefined;
    this.forThreads = usable && { ...usable, descriptor: undefined };
    this.size = usable?.size ?? 0;
    this.sample = usable && !this.obstacle ? sampleOf(usable, query, quiet) : undefined;
  }

  close(): void {
    if (this.version) closeVersion(this.version);
  }

  /** Each part is planned only when it is asked for, so that it has the latest ancestors to guess from. */
  *parts(sizeFor: (bytesLeft: number) => number): Generator<Part> {
    const { sample, options } = this;
    for (let from = FILE_START; ; ) {
      const partSize = sizeFor(this.size - from.start);
      const isLast = !sample || from.start + partSize >= this.size;
      const target = isLast ? Infinity : guessCut(this.version ?? this.file, sample.name, from.start + partSize);
      yield { from, target };
      if (isLast) return;
      const ancestors = this.known?.start ? this.known.ancestors : sample.ancestors;
      // It is taken that entities have used all their allowance so far, so the parts together cannot pass the limit.
      const growth = options.limits?.entityGrowth ?? DEFAULT_LIMITS.entityGrowth;
      from = { start: target, line: 1, column: 1, ancestors, added: growth === Infinity ? 0 : growth * target };
    }
  }

  /** The batches from where the reading stands to the end of this part. */
  async *take(part: Part, ahead: Promise<Outcome | undefined> | undefined, window: Window): AsyncGenerator<Batch> {
    const { known, options } = this;
    if (!known || known.start >= part.target) return;
    const isRight = known.start === part.from.start && readsAlike(part.from.ancestors, known.ancestors, this.query);
    const outcome = isRight ? await ahead : undefined;
    const count = outcome?.batch.count ?? 0;
    // Only at the start of the file do a thread's warnings have their true lines.
    const isUsable = outcome && (known.start === 0 || outcome.warnings.length === 0);
    if (isUsable && (count <= window.offset || (window.offset === 0 && count < window.limit))) {
      // The shapes of records before the offset do not count.
      replay(outcome, window.offset === 0 ? this.plain?.shapes : undefined, this.file, options.onWarning);
      mergeFields(outcome, this.query);
      if (window.offset === 0 && count > 0) yield outcome.batch;
      this.note(window, count, outcome.seen, outcome.cut && continued(known, part.from, outcome.cut));
    } else {
      // After a fault, the file's later parts give nothing.
      this.known = undefined;
      this.hasFailed = true;
      const cutter = new Cutter(this.version ?? this.file, known, { ...this.query, ...window }, this.readerOptions());
      cutter.stream.warnsOfNoMatch = false;
      try {
        yield* batchesOf(cutter.aim(part.target), this.shape, this.plain);
        this.hasFailed = false;
      } finally {
        this.note(window, cutter.stream.matched, cutter.stream.seen, cutter.cut);
      }
    }
    options.onProgress?.({ bytesRead: this.known?.start ?? this.size, totalBytes: this.size });
    if (!this.known && this.matched === 0) options.onWarning?.(noMatch(this.query.plan, this.seen, this.file));
  }

  /** A file that is one part reports its own progress. */
  private readerOptions(): ReaderOptions {
    return this.sample ? { ...this.options, onProgress: undefined } : this.options;
  }

  private note(window: Window, matched: number, seen: Iterable<string>, cut: Cut | undefined): void {
    useUp(window, matched);
    this.matched += matched;
    addNames(this.seen, seen);
    this.known = cut;
  }
}

/** Where a part ends in the file, from where it truly began, where it took itself to begin, and where it saw itself end. */
function continued(known: Cut, from: Cut, end: Cut): Cut {
  const column = end.line === from.line ? known.column + end.column - from.column : end.column;
  const added = (known.added ?? 0) + (end.added === undefined ? 0 : end.added - (from.added ?? 0));
  return { ...end, line: known.line + end.line - from.line, column, added };
}
