import { EXCERPT_REACH, excerptAt } from "../base/excerpt.ts";

export interface Position {
  line: number;
  column: number;
}

/** An offset, the line that it lies in, and the offset at which that line starts. */
interface Mark {
  offset: number;
  line: number;
  lineStart: number;
}

/**
 * Turns offsets into lines and columns, only when asked. It holds the text from a little before the current token
 * on, and each question costs only the distance from the last one.
 */
export class Locator {
  /** The text held is `older` and then `piece`. They are kept apart, since joining them would copy the piece. */
  private older = "";
  private piece = "";
  private first: Mark = { offset: 0, line: 1, lineStart: 0 };
  private last: Mark = this.first;
  /** The line at the start of the piece and at its end, while all line feeds have been counted elsewhere. */
  private pieceLine: number | undefined = 1;
  private endLine: number | undefined = 1;

  /** The offset after all text so far. */
  get end(): number {
    return this.first.offset + this.older.length + this.piece.length;
  }

  /** Makes the text that comes next count as lying at this offset and position. */
  moveTo(offset: number, { line, column }: Position): void {
    this.older = this.piece = "";
    this.first = this.last = { offset, line, lineStart: offset - column + 1 };
    this.endLine = line;
  }

  /** Adds text, and forgets what lies well before `needed`. */
  append(text: string, needed: number): void {
    const start = needed - EXCERPT_REACH;
    if (start > this.first.offset) {
      const kept = this.slice(start, this.end);
      this.first = this.last = this.endLine === undefined ? this.markAt(start) : this.markBefore(kept, this.endLine);
      this.older = kept;
    } else this.older += this.piece;
    this.piece = text;
    this.pieceLine = this.endLine;
    this.endLine = undefined;
  }

  /** Saves counting the lines of the piece just added, if the first `length` characters are all of it. */
  noteLineFeeds(count: number, length: number): void {
    if (length !== this.piece.length) return;
    this.endLine = (this.pieceLine ?? this.markAt(this.end - length).line) + count;
  }

  slice(start: number, end: number): string {
    const from = Math.max(0, start - this.first.offset);
    const to = Math.max(0, end - this.first.offset);
    const { length } = this.older;
    const rest = this.piece.slice(Math.max(0, from - length), Math.max(0, to - length));
    return from >= length ? rest : this.older.slice(from, to) + rest;
  }

  position(offset: number): Position {
    this.last = this.markAt(Math.max(offset, this.first.offset));
    return { line: this.last.line, column: this.last.offset - this.last.lineStart + 1 };
  }

  excerpt(offset: number): string {
    const start = Math.max(offset - EXCERPT_REACH, this.first.offset);
    return excerptAt(this.slice(start, offset + EXCERPT_REACH), offset - start);
  }

  private markAt(offset: number): Mark {
    const from = offset < this.last.lineStart ? this.first : this.last;
    let { line, lineStart } = from;
    // The slice bounds the search, which would otherwise run to the end of a long line at every question.
    const span = this.slice(from.offset, offset);
    for (let at = span.indexOf("\n"); at >= 0; at = span.indexOf("\n", at + 1)) {
      line++;
      lineStart = from.offset + at + 1;
    }
    return { offset, line, lineStart };
  }

  /** The mark at the start of the text's last part, counted back from the end. */
  private markBefore(tail: string, endLine: number): Mark {
    const { first } = this;
    const offset = this.end - tail.length;
    let line = endLine;
    for (let at = tail.indexOf("\n"); at >= 0; at = tail.indexOf("\n", at + 1)) line--;
    if (line === first.line) return { offset, line, lineStart: first.lineStart };
    const pieceStart = first.offset + this.older.length;
    const inPiece = offset > pieceStart ? this.piece.lastIndexOf("\n", offset - pieceStart - 1) : -1;
    const lineFeed =
      inPiece >= 0 ? pieceStart + inPiece : first.offset + this.older.lastIndexOf("\n", offset - first.offset - 1);
    return { offset, line, lineStart: lineFeed + 1 };
  }
}
