import type { Piece } from "../../parse/fast/piece.ts";
import type { ByteBuffer } from "../byte-buffer.ts";
import { guardFormula } from "../cells.ts";
import { type Escaping, IN_CSV, IN_TSV } from "../escapings.ts";

const QUOTE = 34;
const SPACE = 32;

/** The ASCII characters, as they are written, with which a cell that needs the formula guard can start. */
const SUSPECT = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(code < SPACE || '"+-=@\\'.includes(String.fromCharCode(code))),
);
/** The first two bytes of each other space, and of the full-width signs. */
const SUSPECT_PAIRS = [0xc2a0, 0xe19a, 0xe280, 0xe281, 0xe380, 0xefbb, 0xefbc];

/** Writes the cells and lines of CSV or TSV. */
export class CellWriter {
  readonly escaping: Escaping;
  /** How many cells the formula guard has changed. The caller resets it. */
  guarded = 0;

  constructor(
    private readonly output: ByteBuffer,
    readonly isCsv: boolean,
    private readonly guardsFormulas: boolean,
  ) {
    this.escaping = isCsv ? IN_CSV : IN_TSV;
  }

  addDelimiter(): void {
    this.output.addByte(this.isCsv ? 44 : 9);
  }

  /** Ends the line that starts at this position. */
  endLine(start: number): void {
    // Most CSV readers would skip an empty line.
    if (this.isCsv && this.output.length === start) this.output.addText('""');
    this.output.addByte(10);
  }

  addString(text: string): void {
    const { output } = this;
    const start = output.length;
    let needsQuotes = output.addString(text, this.escaping);
    if (this.guardsFormulas && this.mayBeFormula(start) && guardFormula(text) !== text) {
      this.guarded++;
      output.length = start;
      needsQuotes = output.addString(guardFormula(text), this.escaping);
    }
    if (needsQuotes) this.quote(start);
  }

  addEntry(piece: Piece, entry: number): void {
    const { output } = this;
    const start = output.length;
    const needsQuotes = output.addEntry(piece, entry, this.escaping);
    if (this.guardsFormulas && this.mayBeFormula(start)) {
      output.length = start;
      this.addString(piece.textOf(entry));
    } else if (needsQuotes) this.quote(start);
  }

  /** Puts quotes around the output from this position on. */
  quote(start: number): void {
    const { output } = this;
    output.reserve(2);
    output.bytes.copyWithin(start + 1, start, output.length);
    output.bytes[start] = output.bytes[output.length + 1] = QUOTE;
    output.length += 2;
  }

  private mayBeFormula(start: number): boolean {
    const { bytes, length } = this.output;
    let at = start;
    while (at < length && bytes[at] === SPACE) at++;
    if (at === length) return false;
    return bytes[at] < 128 ? SUSPECT[bytes[at]] !== 0 : SUSPECT_PAIRS.includes((bytes[at] << 8) | bytes[at + 1]);
  }
}
