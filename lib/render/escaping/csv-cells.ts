import { csvCell, guardFormula } from "../../output/cells.ts";
import type { Output } from "../output.ts";
import type { PageState } from "../page.ts";
import type { HeldText } from "./held-text.ts";

/** A cell that grows beyond this length is quoted, so that the rest of it need not be buffered. */
const MAX_HELD_CELL_LENGTH = 64 * 1024;
const PLAIN = /^[\p{L}\p{N} ._]*$/u;

const doubled = (text: string): string => text.replaceAll('"', '""');
const isFormula = (text: string): boolean => guardFormula(text) !== text;

/** Buffers one CSV cell at a time, so that quoting and the formula guard apply to the whole cell. */
export class CsvCells implements HeldText {
  /** A comma is assumed until a separator appears in the author's text. */
  separator: string | undefined = undefined;
  /** `"closed"` is the state after a quote inside a quoted cell. That quote ends the quoting unless another follows. */
  private state: "start" | "bare" | "quoted" | "closed" = "start";
  /** The cell as it was written, and as a CSV parser would read it. */
  private written = "";
  private content = "";
  private values = 0;
  private needsQuotes = false;
  /** Whether the values could add anything to a formula, if the cell is one. */
  private mayExtendFormula = false;
  private startsWithValue = false;
  private isInFormulaString = false;
  private isAfterOtherSeparator = false;
  private isStreaming = false;

  constructor(private readonly output: Output) {}

  literal(text: string): void {
    const separator = this.separator ?? ",";
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      const { state } = this;
      if (state !== "quoted" && (character === separator || character === "\n" || character === "\r")) {
        this.end();
        this.output.text += character;
      } else if (character === '"' && (state === "start" || state === "quoted")) {
        this.state = state === "start" ? "quoted" : "closed";
        this.written += character;
      } else {
        if (state !== "quoted") this.state = state === "closed" && character === '"' ? "quoted" : "bare";
        if (character === '"') this.isInFormulaString = !this.isInFormulaString;
        if (character !== " ") this.isAfterOtherSeparator = ",;\t".includes(character);
        this.add(character, character);
      }
    }
  }

  value(given: string): void {
    if (given === "") return;
    if (this.values > 0 && this.content.length > MAX_HELD_CELL_LENGTH) this.startStreaming();
    const isQuoted = this.state === "quoted";
    // A spreadsheet may split on a different separator than the page uses, in which case a cell starts here.
    const text = !isQuoted && this.isAfterOtherSeparator ? guardFormula(given) : given;
    this.isAfterOtherSeparator = false;
    if (this.values++ === 0) this.startsWithValue = !/[^\s"]/.test(this.content);
    const isHarmless = this.isInFormulaString ? !text.includes('"') : PLAIN.test(text);
    if (this.values === 1 && this.startsWithValue) this.mayExtendFormula = isFormula(this.content + text);
    else this.mayExtendFormula ||= this.startsWithValue || !isHarmless;
    if (!isQuoted) {
      this.state = "bare";
      this.needsQuotes ||= csvCell(text) !== text;
    }
    this.add(text, isQuoted ? doubled(text) : text);
  }

  end(): void {
    const { written, content } = this;
    const guard = this.mayExtendFormula && isFormula(content) ? "'" : "";
    if (this.isStreaming) this.output.text += '"';
    else if (this.needsQuotes) this.output.text += `"${guard}${doubled(content)}"`;
    else this.output.text += guard && written[0] === '"' ? `"${guard}${written.slice(1)}` : guard + written;
    this.state = "start";
    this.written = this.content = "";
    this.values = 0;
    this.needsQuotes = this.mayExtendFormula = this.isStreaming = false;
    this.isInFormulaString = this.isAfterOtherSeparator = false;
  }

  private add(content: string, written: string): void {
    if (this.isStreaming) this.output.text += doubled(content);
    else {
      this.content += content;
      this.written += written;
    }
  }

  private startStreaming(): void {
    // Assume the worst case: a later value could start with "=".
    this.output.text += `"${isFormula(`${this.content}=`) ? "'" : ""}${doubled(this.content)}`;
    this.written = this.content = "";
    this.isStreaming = true;
  }
}

export function cellsOf(page: PageState): CsvCells {
  page.held ??= new CsvCells(page.output);
  return page.held as CsvCells;
}
