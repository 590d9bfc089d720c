import { brief } from "../../base/excerpt.ts";
import { explain } from "../../base/explanation.ts";
import type { Parser } from "../../parse/parser.ts";
import type { ByteQueue } from "./byte-queue.ts";
import type { WrittenElement } from "./element.ts";
import { isBlankByte } from "./written-input.ts";

/** Ends one document of the output, and starts the next. */
export const NEXT_FILE = Symbol("next file");
export type FilterOutput = Uint8Array | typeof NEXT_FILE;

const MAX_HEADER_BYTES = 2 ** 20;

/** An open element outside the records. Positions are in the output. */
interface Ancestor {
  element: WrittenElement;
  /** For the root this is 0, so that the prolog is repeated with it. */
  start: number;
  tagEnd: number;
  containsRecord: boolean;
  /**
   * What later files repeat: the start tag and, unless it is too long, the header (the content before the first
   * record).
   */
  opening: Uint8Array | undefined;
}

function leadingBlank(bytes: Uint8Array): string {
  let length = 0;
  while (isBlankByte(bytes[length])) length++;
  return new TextDecoder().decode(bytes.subarray(0, length));
}

/**
 * The end tags that close a file before `rest`. Each is indented like its start tag, with the document's line endings.
 */
function endTagsOf(ancestors: Ancestor[], rest: Uint8Array): Uint8Array {
  const [root, ...inner] = ancestors;
  const indents = inner.map(({ opening }) => leadingBlank(opening as Uint8Array));
  const lineEnd = /\r?\n/.exec(indents[0] ?? leadingBlank(rest))?.[0] ?? "";
  const tags = inner.map(({ element }, at) => `${indents[at]}</${element.name}>`).reverse();
  return new TextEncoder().encode(`${tags.join("")}${lineEnd}</${root.element.name}>${lineEnd}`);
}

/** Splits the output into complete documents of `perFile` records each. */
export class Parts {
  private readonly open: Ancestor[] = [];
  private readonly cuts: { at: number; ancestors: Ancestor[] }[] = [];
  private records = 0;
  private hasRoot = false;
  private readonly warnedOf = new Set<string>();

  constructor(
    private readonly parser: Parser,
    private readonly output: ByteQueue,
    private readonly perFile: number,
  ) {}

  /** Call this when the output ends with the element's start tag. */
  enter(element: WrittenElement): void {
    const start = this.hasRoot ? element.mark : 0;
    this.open.push({ element, start, tagEnd: this.output.end, containsRecord: false, opening: undefined });
    this.hasRoot = true;
  }

  leave(element: WrittenElement): void {
    if (this.open.at(-1)?.element === element) this.open.pop();
  }

  /**
   * Adds a record that starts at the end of the output. If it begins a new file, ancestors that contain no earlier
   * record move to that file too.
   */
  addRecord(start: number): void {
    const { open } = this;
    const depth = this.settledDepth(open.length);
    for (let at = open.length - 1; at >= 0 && !open[at].containsRecord; at--) {
      this.saveOpening(at);
      open[at].containsRecord = true;
      if (this.hasLongHeader(at)) this.warnOfHeader(open[at].element.name);
    }
    if (this.records > 0 && this.records % this.perFile === 0)
      this.cuts.push({ at: open[depth]?.start ?? start, ancestors: open.slice(0, depth) });
    this.records++;
    this.hasRoot = true;
  }

  /** The output before this position is known to belong to the current file, or an earlier one. */
  certainEnd(undecided: WrittenElement | undefined): number {
    const { open } = this;
    if (!this.hasRoot) return 0;
    const depth = this.settledDepth(undecided ? open.findIndex(({ element }) => element === undecided) : open.length);
    for (let at = 0; at < depth; at++) if (!open[at].containsRecord) this.saveOpening(at);
    return open[depth]?.start ?? this.output.end;
  }

  /** Yields the output between two positions, adding end tags and repeated start tags at each file boundary. */
  *take(start: number, end: number): Generator<FilterOutput, void> {
    let from = start;
    for (const { at, ancestors } of this.cuts.splice(0)) {
      yield this.output.view(from, at);
      yield endTagsOf(ancestors, this.output.view(at, this.output.end));
      yield NEXT_FILE;
      for (const { opening } of ancestors) yield opening as Uint8Array;
      from = at;
    }
    yield this.output.view(from, end);
  }

  /** How many of the outermost `maxDepth` ancestors start in the current file, whatever follows. */
  private settledDepth(maxDepth: number): number {
    let depth = maxDepth;
    while (depth > 0 && !this.open[depth - 1].containsRecord && !this.hasLongHeader(depth - 1)) depth--;
    return depth;
  }

  private headerEnd(depth: number): number {
    return this.open[depth + 1]?.start ?? this.output.end;
  }

  private hasLongHeader(depth: number): boolean {
    return this.headerEnd(depth) - this.open[depth].tagEnd > MAX_HEADER_BYTES;
  }

  /** An opening that was saved before the first record can change in one way only: its header becomes too long. */
  private saveOpening(depth: number): void {
    const ancestor = this.open[depth];
    const { start, tagEnd, opening } = ancestor;
    const end = this.hasLongHeader(depth) ? tagEnd : this.headerEnd(depth);
    ancestor.opening = opening?.subarray(0, end - start) ?? this.output.copy(start, end);
  }

  private warnOfHeader(name: string): void {
    if (this.warnedOf.has(name)) return;
    this.warnedOf.add(name);
    const { document, node } = this.parser;
    const problem = `<${brief(name)}> has more than 1 MiB of content before its first record, so that content is not repeated in later files`;
    document.warn("LIMIT", explain(problem, "remove the content that you do not need first, with --drop"), node.start);
  }
}
