import { EXCERPT_REACH, excerptAt } from "../base/excerpt.ts";

export interface Position {
  line: number;
  column: number;
}

/**
 * Turns offsets into lines and columns, only when asked. It holds the text from a little before the current token
 * on, and each question costs only the distance from the last one.
 */
export class Locator {
  private window = "";
  private windowStart = 0;
  /** An offset in the window whose line is known, and where that line starts. */
  private known = 0;
  private line = 1;
  private lineStart = 0;
  /** The same for the start of the window. */
  private firstLine = 1;
  private firstLineStart = 0;

  /** The offset after all text so far. */
  get end(): number {
    return this.windowStart + this.window.length;
  }

  /** Makes the text that comes next count as lying at this offset and position. */
  moveTo(offset: number, { line, column }: Position): void {
    this.window = "";
    this.windowStart = this.known = offset;
    this.line = this.firstLine = line;
    this.lineStart = this.firstLineStart = offset - column + 1;
  }

  /** Adds text, and forgets what lies well before `needed`. */
  append(text: string, needed: number): void {
    const start = needed - EXCERPT_REACH;
    if (start > this.windowStart) {
      this.seek(start);
      this.window = this.window.slice(start - this.windowStart);
      this.windowStart = start;
      this.firstLine = this.line;
      this.firstLineStart = this.lineStart;
    }
    this.window += text;
  }

  slice(start: number, end: number): string {
    return this.window.slice(Math.max(0, start - this.windowStart), Math.max(0, end - this.windowStart));
  }

  position(offset: number): Position {
    this.seek(Math.max(offset, this.windowStart));
    return { line: this.line, column: this.known - this.lineStart + 1 };
  }

  excerpt(offset: number): string {
    return excerptAt(this.window, offset - this.windowStart);
  }

  private seek(offset: number): void {
    if (offset < this.lineStart) {
      this.known = this.windowStart;
      this.line = this.firstLine;
      this.lineStart = this.firstLineStart;
    }
    // The slice bounds the search, which would otherwise run to the end of a long line at every question.
    const span = this.slice(this.known, offset);
    for (let at = span.indexOf("\n"); at >= 0; at = span.indexOf("\n", at + 1)) {
      this.line++;
      this.lineStart = this.known + at + 1;
    }
    this.known = offset;
  }
}
