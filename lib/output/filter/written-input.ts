import type { Chunk } from "../../input/chunks.ts";
import { node } from "../../input/platform.ts";
import { Column } from "../../parse/fast/wasm/layout.ts";
import type { Parser } from "../../parse/parser.ts";
import { ByteQueue } from "./byte-queue.ts";

const LINE_FEED = 10;
const RETURN = 13;
const LESS_THAN = 60;

export const isBlankByte = (byte: number | undefined): boolean =>
  byte === 32 || byte === LINE_FEED || byte === RETURN || byte === 9;

/**
 * A parser's original input, in UTF-8, and the parser's position in it. The parser's window ends where the input read
 * so far ends, so a position is computed from the bytes left in the window and the line feeds that normalization has
 * removed. Positions must be requested in document order.
 */
export class WrittenInput {
  readonly bytes = new ByteQueue();
  /**
   * The position of each CRLF in the normalized input. The first `passed` of them precede the last requested position.
   */
  private readonly lineEnds: number[] = [];
  private passed = 0;
  private discarded = 0;
  private normalizedEnd = 0;
  private endsWithReturn = false;
  /** For a window that holds text: an index in it, or -1, and the number of bytes after that index. */
  private markIndex = -1;
  private bytesAfterMark = 0;
  private searched = 0;
  private settled = 0;

  constructor(private readonly parser: Parser) {
    parser.input.tap = (piece) => this.add(piece);
  }

  /** The position after the current tag. */
  position(): number {
    const { fast, document } = this.parser;
    const { piece } = document.window;
    return this.positionOf(
      piece ? piece.length - (fast ? fast.position : document.window.byteAt) : this.bytesLeftInText(),
    );
  }

  /** The position of the current start tag. */
  tagStart(): number {
    const { fast, node: current } = this.parser;
    if (fast && current.entry >= 0)
      return this.positionOf(fast.piece.length - fast.piece.tape[current.entry + Column.Start]);
    // A "<" cannot appear inside a tag.
    return this.lastLessThan(this.bytes.first, this.position());
  }

  /** The start of the run of whitespace that ends at `end`. */
  blankStart(end: number): number {
    const { bytes } = this;
    let start = end;
    while (start > bytes.first && isBlankByte(bytes.at(start - 1))) start--;
    return start;
  }

  /** While the parser waits for input: a position before every unread tag and the whitespace that precedes it. */
  settledEnd(): number {
    const position = this.position();
    const found = this.lastLessThan(Math.max(this.searched, this.bytes.first), position);
    this.searched = position;
    if (found >= 0) this.settled = this.blankStart(found);
    return this.settled;
  }

  private lastLessThan(start: number, end: number): number {
    const index = this.bytes.view(start, end).lastIndexOf(LESS_THAN);
    return index < 0 ? -1 : start + index;
  }

  private add(piece: Chunk): void {
    const { bytes, lineEnds } = this;
    const start = bytes.end;
    bytes.append(typeof piece === "string" ? node("buffer").Buffer.from(piece) : piece);
    const added = bytes.view(start, bytes.end);
    if (added.length === 0) return;
    this.discarded += lineEnds.splice(0, this.passed).length;
    this.passed = 0;
    let removed = this.discarded + lineEnds.length;
    if (this.endsWithReturn && added[0] === LINE_FEED) lineEnds.push(start - 1 - removed++);
    for (let at = added.indexOf(RETURN); at >= 0; at = added.indexOf(RETURN, at + 1)) {
      if (added[at + 1] === LINE_FEED) lineEnds.push(start + at - removed++);
    }
    this.endsWithReturn = added[added.length - 1] === RETURN;
    this.normalizedEnd = bytes.end - removed;
    this.markIndex = -1;
  }

  private positionOf(bytesLeft: number): number {
    const { lineEnds } = this;
    const normalized = this.normalizedEnd - bytesLeft;
    while (this.passed < lineEnds.length && lineEnds[this.passed] < normalized) this.passed++;
    return normalized + this.discarded + this.passed;
  }

  private bytesLeftInText(): number {
    const { text, at } = this.parser.document.window;
    const { Buffer } = node("buffer");
    if (this.markIndex < 0) this.bytesAfterMark = Buffer.byteLength(text.slice(at));
    else this.bytesAfterMark -= Buffer.byteLength(text.slice(this.markIndex, at));
    this.markIndex = at;
    return this.bytesAfterMark;
  }
}
