import { type ColumnType, timeOf, trimmed } from "../../shape/value-types.ts";
import type { ByteBuffer } from "../byte-buffer.ts";
import type { Column } from "../parquet/column.ts";
import type { Encoder } from "../parquet/encoder.ts";
import { ParquetFile } from "../parquet/file.ts";
import { GROUP_BYTES } from "../parquet/row-group.ts";
import { type Schema, TEXT } from "../parquet/schema.ts";
import type { TableFile } from "./folder.ts";
import type { Cell } from "./splitter.ts";
import type { Table } from "./table-plan.ts";

const timestamp = (isAdjustedToUTC: boolean) =>
  ({ type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC, unit: "MICROS" } }) as const;

const TYPES: Record<ColumnType, Omit<Schema[number], "name">> = {
  integer: { type: "INT64" },
  number: { type: "DOUBLE" },
  boolean: { type: "BOOLEAN" },
  flag: { type: "BOOLEAN" },
  date: { type: "INT32", converted_type: "DATE" },
  timestamp: timestamp(false),
  instant: timestamp(true),
  text: TEXT,
  xml: TEXT,
};

const SECONDS_PER_DAY = 86_400;

function addInteger(column: Column, value: number | bigint): void {
  const at = column.addFixed(8);
  const { view } = column.values;
  if (typeof value === "bigint") view.setBigInt64(at, value, true);
  else {
    view.setInt32(at, value | 0, true);
    view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  }
}

function addTyped(column: Column, type: ColumnType, text: string): void {
  const time = type === "date" || type === "timestamp" || type === "instant" ? timeOf(text) : undefined;
  if (type === "integer") addInteger(column, text.length > 15 ? BigInt(text) : Number(text));
  else if (time && type !== "date") addInteger(column, BigInt(time.seconds) * 1_000_000n + BigInt(time.microseconds));
  else {
    const at = column.addFixed(time ? 4 : type === "number" ? 8 : 1);
    const { view } = column.values;
    if (time) view.setInt32(at, time.seconds / SECONDS_PER_DAY, true);
    else if (type === "number") view.setFloat64(at, Number(text), true);
    else view.setUint8(at, Number(text === "true"));
  }
}

export class ParquetTable implements TableFile {
  readonly output: ByteBuffer;
  readonly guarded = 0;
  readonly fullSize = GROUP_BYTES;
  private readonly file: ParquetFile;

  constructor(
    private readonly table: Table,
    encoder: Encoder,
  ) {
    const members = table.columns.map(({ name, type }) => ({
      name,
      repetition_type: "OPTIONAL" as const,
      ...TYPES[type],
    }));
    this.file = new ParquetFile([{ name: "root", num_children: members.length }, ...members], encoder);
    this.output = this.file.output;
  }

  get size(): number {
    return this.file.group.size;
  }

  add(cells: Cell[]): void {
    const { group } = this.file;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      const column = group.columns[at];
      const { type } = this.table.columns[at];
      if (cell === undefined || cell === null) column.addNull(0);
      else if (typeof cell === "number") addInteger(column, cell);
      else if (type === "text" || type === "xml") column.addString(cell);
      else addTyped(column, type, trimmed(cell));
    }
    group.rows++;
  }

  flush(isLast: boolean): void {
    if (isLast) this.file.finish();
    else this.file.endGroup();
    for (const column of this.file.group.columns) for (const buffer of column.buffers) buffer.release();
  }
}
