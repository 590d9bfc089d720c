import { trimmed } from "../../shape/value-types.ts";
import { ByteBuffer, Bytes } from "../byte-buffer.ts";
import { IN_JSON, UNESCAPED } from "../escapings.ts";
import { CellWriter } from "../rows/cell-writer.ts";
import type { TableFile } from "./folder.ts";
import type { Cell } from "./splitter.ts";
import type { Table } from "./table-plan.ts";

const QUOTE = 34;
const NULL = new Bytes("null");
const END_OF_ROW = new Bytes("}\n");

abstract class TextTable {
  readonly output = new ByteBuffer();
  readonly fullSize = 256 * 1024;

  get size(): number {
    return this.output.length;
  }
}

/** CSV or TSV, with every value as it is written in the document. */
export class CsvTable extends TextTable implements TableFile {
  private readonly cells: CellWriter;

  constructor({ columns }: Table, isCsv: boolean, guardsFormulas: boolean) {
    super();
    this.cells = new CellWriter(this.output, isCsv, guardsFormulas);
    this.add(columns.map(({ name }) => name));
  }

  get guarded(): number {
    return this.cells.guarded;
  }

  add(cells: Cell[]): void {
    const start = this.output.length;
    for (let at = 0; at < cells.length; at++) {
      if (at > 0) this.cells.addDelimiter();
      const cell = cells[at];
      if (cell !== undefined && cell !== null) this.cells.addString(String(cell));
    }
    this.cells.endLine(start);
  }
}

export class JsonTable extends TextTable implements TableFile {
  readonly guarded = 0;
  private readonly keys: Bytes[];

  constructor(private readonly table: Table) {
    super();
    this.keys = table.columns.map(({ name }, at) => new Bytes(`${at === 0 ? "{" : ","}${JSON.stringify(name)}:`));
  }

  add(cells: Cell[]): void {
    const { output } = this;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      const { type, bit } = this.table.columns[at];
      output.addConstant(this.keys[at]);
      if (cell === undefined || cell === null) {
        output.addConstant(NULL);
        continue;
      }
      const text = bit === 0 ? String(cell) : trimmed(String(cell));
      // A number is copied and not printed anew, so that it keeps all its digits.
      if (type === "number") output.addString(text.includes(".") ? text.replace(/\.?0+$/, "") : text, UNESCAPED);
      else if (type === "integer" || type === "boolean" || type === "flag") output.addString(text, UNESCAPED);
      else {
        output.addByte(QUOTE);
        output.addString(text, IN_JSON);
        output.addByte(QUOTE);
      }
    }
    output.addConstant(END_OF_ROW);
  }
}
