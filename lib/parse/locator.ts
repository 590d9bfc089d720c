import { EXCERPT_RADIUS, excerptAt } from "../base/excerpt.ts";

export interface Position {
  line: number;
  column: number;
}

/** An offset, its line number, and the offset at which that line starts. */
interface Mark {
  offset: number;
  line: number;
  lineStart: number;
}

/** Measurements of the first part of a piece, taken without decoding it. */
export interface TextMetrics {
  length: number;
  lineFeeds: number;
  /** The index after its last line feed. */
  lineStart: number;
  /** The end of its text, at least as long as an error excerpt needs. */
  tail: string;
}

/**
 * Converts offsets to lines and columns on demand. It keeps the text from the current token to the current piece. The
 * cost of a lookup is proportional to the distance from the previous lookup.
 */
export class Locator {
  /** The text from `first` to the piece. They are kept apart, since joining them would copy the piece. */
  private older = "";
  /** The text before `first`, for excerpts. */
  private excerptContext = "";
  private first: Mark;
  private last: Mark;

  /** `piece.text` is read only if a lookup needs it. The text starts at the given offset and position. */
  constructor(
    private readonly piece: { readonly text: string },
    offset: number,
    { line, column }: Position,
  ) {
    this.first = this.last = { offset, line, lineStart: offset - column + 1 };
  }

  /** The offset after all text so far. */
  get end(): number {
    return this.pieceStart + this.piece.text.length;
  }

  /** Prepares for a piece that starts at `next`. Offsets before `needed` cannot be looked up afterwards. */
  advanceKeepingText(next: number, needed: number): void {
    if (needed <= this.first.offset) this.older += this.slice(this.pieceStart, next);
    else this.restart(this.markAt(needed), this.slice(needed - EXCERPT_RADIUS, needed), this.slice(needed, next));
  }

  /** Prepares for a piece that starts after the measured text. Earlier offsets cannot be looked up afterwards. */
  advanceByMetrics({ length, lineFeeds, lineStart, tail }: TextMetrics): void {
    const from = this.markAt(this.pieceStart);
    const mark = {
      offset: from.offset + length,
      line: from.line + lineFeeds,
      lineStart: lineFeeds === 0 ? from.lineStart : from.offset + lineStart,
    };
    const before = length < EXCERPT_RADIUS ? this.slice(from.offset - EXCERPT_RADIUS, from.offset) : "";
    this.restart(mark, before + tail, "");
  }

  slice(start: number, end: number): string {
    const { first, excerptContext, older, pieceStart } = this;
    const cut = (text: string, offset: number): string =>
      text.slice(Math.max(0, start - offset), Math.max(0, end - offset));
    return (
      (start < first.offset ? cut(excerptContext, first.offset - excerptContext.length) : "") +
      (start < pieceStart ? cut(older, first.offset) : "") +
      (end > pieceStart ? cut(this.piece.text, pieceStart) : "")
    );
  }

  position(offset: number): Position {
    this.last = this.markAt(Math.max(offset, this.first.offset));
    return { line: this.last.line, column: this.last.offset - this.last.lineStart + 1 };
  }

  excerpt(offset: number): string {
    const before = this.slice(offset - EXCERPT_RADIUS, offset);
    return excerptAt(before + this.slice(offset, offset + EXCERPT_RADIUS), before.length);
  }

  private get pieceStart(): number {
    return this.first.offset + this.older.length;
  }

  private restart(mark: Mark, excerptContext: string, older: string): void {
    this.first = this.last = mark;
    this.excerptContext = excerptContext;
    this.older = older;
  }

  /** The start of the line that has this offset, found by going back from the last lookup. */
  private markBefore(offset: number): Mark {
    const { first, last } = this;
    if (offset - first.offset < last.lineStart - offset) return first;
    const text = this.slice(first.offset, last.lineStart);
    let { line, lineStart } = last;
    while (lineStart > offset) {
      const index = lineStart - first.offset - 2;
      const lineFeed = index < 0 ? -1 : text.lastIndexOf("\n", index);
      if (lineFeed < 0) return first;
      line--;
      lineStart = first.offset + lineFeed + 1;
    }
    return { offset: lineStart, line, lineStart };
  }

  private markAt(offset: number): Mark {
    const from = offset < this.last.lineStart ? this.markBefore(offset) : this.last;
    let { line, lineStart } = from;
    // The slice bounds the search, which would otherwise run to the end of a long line on every lookup.
    const span = offset > from.offset ? this.slice(from.offset, offset) : "";
    for (let at = span.indexOf("\n"); at >= 0; at = span.indexOf("\n", at + 1)) {
      line++;
      lineStart = from.offset + at + 1;
    }
    return { offset, line, lineStart };
  }
}
