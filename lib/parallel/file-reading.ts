import { DEFAULT_LIMITS } from "../base/limits.ts";
import { closeVersion, type FileVersion, type OpenVersion, openVersion } from "../input/file-version.ts";
import type { ReaderOptions } from "../input/options.ts";
import { type Batch, batchesOf, type Shape } from "../output/batches.ts";
import { addNames, noMatch } from "../records/no-match.ts";
import type { PlainObjects } from "../records/plain-object.ts";
import type { Query } from "../records/query.ts";
import { checkSplittable, FILE_START, RangeReader, type SplitPoint } from "../records/range-reader.ts";
import { mergeFields, replay } from "./findings.ts";
import { guessCut, readsAlike, type Sample, sampleOf } from "./guess.ts";
import type { Outcome } from "./read-part.ts";
import { advanceWindow, type Window } from "./selection.ts";

/** A byte range that a thread reads ahead. Its starting boundary may be a guess. */
export interface Part {
  from: SplitPoint;
  target: number;
}

/**
 * Reads one file in parts. It plans the parts, and accepts a thread's result only if the guessed boundary turns out to
 * be correct. The file stays open until `close`, so all parts come from the same version.
 */
export class PartitionedFile {
  /** Why the file is read as one part, if it is. */
  readonly obstacle: string | undefined;
  /**
   * The file version that threads may read. A pipe has none, because data that a thread consumed could not be read
   * again. Each thread opens the path itself, since not every runtime shares file descriptors, and gives up if it finds
   * a different version.
   */
  readonly forThreads: FileVersion | undefined;
  private readonly version: OpenVersion | undefined;
  private readonly size: number;
  private readonly sample: Sample | undefined;
  /** The position up to which the file has been read and confirmed; `undefined` at the end of the file. */
  private known: SplitPoint | undefined = FILE_START;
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
    let isReadable = true;
    try {
      this.version = openVersion(file);
      this.obstacle = checkSplittable(this.version ?? file, query, quiet).obstacle;
      // A thread counts lines from the start of its part.
      if (query.needsLines) this.obstacle ??= "the path or a field uses line()";
    } catch {
      // The file is read as a single part, which reports the same error in order.
      isReadable = false;
    }
    const usable = isReadable ? this.version : undefined;
    this.forThreads = usable && { ...usable, descriptor: undefined };
    this.size = usable?.size ?? 0;
    this.sample = usable && !this.obstacle ? sampleOf(usable, query, quiet) : undefined;
  }

  close(): void {
    if (this.version) closeVersion(this.version);
  }

  /** Plans parts lazily, so that each guess can use the most recently confirmed ancestors. */
  *parts(sizeFor: (bytesLeft: number, isFirst: boolean) => number): Generator<Part> {
    const { sample, options } = this;
    for (let from = FILE_START; ; ) {
      const partSize = sizeFor(this.size - from.start, from.start === 0);
      const isLast = !sample || from.start + partSize >= this.size;
      const target = isLast ? Infinity : guessCut(this.version ?? this.file, sample.name, from.start + partSize);
      yield { from, target };
      if (isLast) return;
      const ancestors = this.known?.start ? this.known.ancestors : sample.ancestors;
      // Assume that entities have used their full allowance so far, so the parts together cannot exceed the limit.
      const growth = options.limits?.entityGrowth ?? DEFAULT_LIMITS.entityGrowth;
      from = { start: target, line: 1, column: 1, ancestors, added: growth === Infinity ? 0 : growth * target };
    }
  }

  /** Yields the batches from the confirmed position to the end of this part. */
  async *take(part: Part, ahead: Promise<Outcome | undefined> | undefined, window: Window): AsyncGenerator<Batch> {
    const { known, options } = this;
    if (!known || known.start >= part.target) return;
    const isRight = known.start === part.from.start && readsAlike(part.from.ancestors, known.ancestors, this.query);
    const outcome = isRight ? await ahead : undefined;
    const count = outcome?.batch.count ?? 0;
    // A thread's warnings have correct line numbers only in the first part of the file.
    const isUsable = outcome && (known.start === 0 || outcome.warnings.length === 0);
    if (isUsable && (count <= window.offset || (window.offset === 0 && count < window.limit))) {
      // The shapes of records before the offset do not count.
      replay(outcome, window.offset === 0 ? this.plain?.shapes : undefined, this.file, options.onWarning);
      mergeFields(outcome, this.query);
      if (window.offset === 0 && count > 0) yield outcome.batch;
      this.note(window, count, outcome.seen, outcome.splitPoint && continued(known, part.from, outcome.splitPoint));
    } else {
      // After an error, the file's later parts yield nothing.
      this.known = undefined;
      this.hasFailed = true;
      const cutter = new RangeReader(
        this.version ?? this.file,
        known,
        { ...this.query, ...window },
        this.readerOptions(),
      );
      cutter.stream.warnsOfNoMatch = false;
      try {
        yield* batchesOf(cutter.setTarget(part.target), this.shape, this.plain);
        this.hasFailed = false;
      } finally {
        this.note(window, cutter.stream.matched, cutter.stream.seen, cutter.splitPoint);
      }
    }
    options.onProgress?.({ bytesRead: this.known?.start ?? this.size, totalBytes: this.size });
    if (!this.known && this.matched === 0) options.onWarning?.(noMatch(this.query.plan, this.seen, this.file));
  }

  /** A file that is one part reports its own progress. */
  private readerOptions(): ReaderOptions {
    return this.sample ? { ...this.options, onProgress: undefined } : this.options;
  }

  private note(window: Window, matched: number, seen: Iterable<string>, splitPoint: SplitPoint | undefined): void {
    advanceWindow(window, matched);
    this.matched += matched;
    addNames(this.seen, seen);
    this.known = splitPoint;
  }
}

/** The actual end position of a part, from its actual start, its assumed start, and its end relative to that. */
function continued(known: SplitPoint, from: SplitPoint, end: SplitPoint): SplitPoint {
  const column = end.line === from.line ? known.column + end.column - from.column : end.column;
  const added = (known.added ?? 0) + (end.added === undefined ? 0 : end.added - (from.added ?? 0));
  return { ...end, line: known.line + end.line - from.line, column, added };
}
