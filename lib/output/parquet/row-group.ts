import type { ColumnSource } from "hyparquet-writer";
import type { Row } from "../../records/fields.ts";

/** Encoding a group takes several times its size in memory. */
const MAX_BYTES = 8 * 2 ** 20;
const MAX_ROWS = 100_000;
/** The writer keeps each group's minimum and maximum values in memory, untruncated, until the file ends. */
const MAX_BYTES_FOR_STATISTICS = 256;

/** Roughly how many bytes a value takes in memory. */
function sizeOf(value: unknown): number {
  if (typeof value === "string") return 24 + value.length;
  if (typeof value !== "object" || value === null) return 8;
  let size = 32;
  if (Array.isArray(value)) for (const item of value) size += sizeOf(item);
  else for (const [key, item] of Object.entries(value)) size += key.length + sizeOf(item);
  return size;
}

/** Rows that are written together, stored as columns. */
export class RowGroup {
  readonly columns: (ColumnSource & { data: unknown[] })[];
  rows = 0;
  private bytes = 0;

  constructor(names: string[]) {
    this.columns = names.map((name) => ({ name, data: [], statistics: true }));
  }

  get isFull(): boolean {
    return this.bytes >= MAX_BYTES || this.rows >= MAX_ROWS;
  }

  add(row: Row): void {
    for (const column of this.columns) {
      const value = row[column.name] ?? null;
      const size = sizeOf(value);
      column.data.push(value);
      if (size > MAX_BYTES_FOR_STATISTICS) column.statistics = false;
      this.bytes += size;
    }
    this.rows++;
  }
}
