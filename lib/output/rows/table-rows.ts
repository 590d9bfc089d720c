import type { Piece } from "../../parse/fast/piece.ts";
import type { Container } from "../../records/field-reader.ts";
import type { CompiledField } from "../../records/fields.ts";
import { IN_CSV, IN_JSON_IN_CSV, IN_JSON_IN_TSV, IN_TSV } from "../escapings.ts";
import { CellWriter } from "./cell-writer.ts";
import { JsonRows } from "./json-rows.ts";

/** Writes each row as a line of CSV or TSV. A list or object is JSON in its cell. */
export class TableRows extends JsonRows {
  private readonly cells: CellWriter;
  /** How many lists and objects are open, and where their cell starts. */
  private depth = 0;
  private cellStart = 0;

  constructor(fields: CompiledField[], isCsv: boolean, guardsFormulas: boolean) {
    super(fields, "", "", isCsv ? IN_CSV : IN_TSV, isCsv ? IN_JSON_IN_CSV : IN_JSON_IN_TSV);
    this.cells = new CellWriter(this.output, isCsv, guardsFormulas);
  }

  override startRow(): void {
    this.rowStart = this.output.length;
    this.cells.guarded = this.depth = 0;
  }

  override endRow(): void {
    this.cells.endLine(this.rowStart);
    this.guarded += this.cells.guarded;
    this.rowStart = -1;
  }

  override member(field: CompiledField): void {
    if (this.depth > 0) super.member(field);
    else if (field.number > 0) this.cells.addDelimiter();
  }

  override open(container: Container): void {
    if (this.depth++ === 0) this.cellStart = this.output.length;
    super.open(container);
  }

  override close(container: Container): void {
    super.close(container);
    if (--this.depth > 0 || !this.cells.isCsv) return;
    const { bytes, length } = this.output;
    let at = this.cellStart;
    while (at < length && IN_CSV.stops[bytes[at]] === 0) at++;
    if (at < length) this.cells.quote(this.cellStart);
  }

  override value(value: unknown): void {
    if (this.depth > 0) super.value(value);
    else if (value !== null) this.cells.addString(String(value));
  }

  override text(piece: Piece, entry: number): void {
    if (this.depth > 0) super.text(piece, entry);
    else this.cells.addEntry(piece, entry);
  }
}
