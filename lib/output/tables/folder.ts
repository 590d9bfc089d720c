import { node } from "../../input/platform.ts";
import type { Schema } from "../../shape/table-schema.ts";
import type { ByteBuffer } from "../byte-buffer.ts";
import { loadEncoder } from "../parquet/encoder.ts";
import { ParquetTable } from "./parquet-table.ts";
import type { Cell, RowTarget } from "./splitter.ts";
import type { Table } from "./table-plan.ts";
import { CsvTable, JsonTable } from "./text-tables.ts";

export const FOLDER_FORMATS = ["parquet", "csv", "tsv", "ndjson"] as const;

/** Where the rows of all tables go. */
export interface TablesOutput extends RowTarget {
  /** How many cells the formula guard has changed. */
  readonly guarded: number;
  finish(): void;
  /** Releases what it has open, whether or not it is finished. */
  close(): void;
}

/** Turns the rows of one table into the bytes of its file. */
export interface TableFile {
  readonly output: ByteBuffer;
  readonly guarded: number;
  /** The bytes that it has in memory, and how many it should have before they are written. */
  readonly size: number;
  readonly fullSize: number;
  add(cells: Cell[]): void;
  /** Moves the rows that it holds back to `output`. */
  flush?(isLast: boolean): void;
}

/** All tables together keep about this many bytes in memory. */
const MAX_BUFFERED_BYTES = 32 * 2 ** 20;

/** A folder with a file for each table. No file stays open, because there may be more tables than descriptors. */
class TableFolder implements TablesOutput {
  private readonly sizes: number[];
  private buffered = 0;

  constructor(
    private readonly paths: string[],
    private readonly files: TableFile[],
  ) {
    this.sizes = files.map(() => 0);
  }

  get guarded(): number {
    return this.files.reduce((sum, file) => sum + file.guarded, 0);
  }

  add({ number }: Table, cells: Cell[]): void {
    const { sizes } = this;
    const file = this.files[number];
    file.add(cells);
    const { size } = file;
    this.buffered += size - sizes[number];
    sizes[number] = size;
    if (size >= file.fullSize) this.write(number, false);
    else if (this.buffered > MAX_BUFFERED_BYTES) this.write(sizes.indexOf(Math.max(...sizes)), false);
  }

  finish(): void {
    for (const number of this.files.keys()) this.write(number, true);
  }

  close(): void {}

  private write(number: number, isLast: boolean): void {
    const file = this.files[number];
    file.flush?.(isLast);
    node("fs").appendFileSync(this.paths[number], file.output.content);
    file.output.release();
    this.buffered -= this.sizes[number];
    this.sizes[number] = 0;
  }
}

export async function openFolder(
  folder: string,
  schema: Schema,
  tables: Table[],
  format: (typeof FOLDER_FORMATS)[number],
  guardsFormulas: boolean,
): Promise<TablesOutput> {
  const { join } = node("path");
  const encoder = format === "parquet" ? await loadEncoder() : undefined;
  node("fs").writeFileSync(join(folder, "schema.json"), `${JSON.stringify(schema, null, 2)}\n`);
  const fileOf = (table: Table): TableFile =>
    encoder
      ? new ParquetTable(table, encoder)
      : format === "ndjson"
        ? new JsonTable(table)
        : new CsvTable(table, format === "csv", guardsFormulas);
  return new TableFolder(
    tables.map(({ name }) => join(folder, `${name}.${format}`)),
    tables.map(fileOf),
  );
}
