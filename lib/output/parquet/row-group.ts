import type { ByteBuffer } from "../byte-buffer.ts";
import { Column } from "./column.ts";
import type { ChunkFacts, Encoder } from "./encoder.ts";
import type { Leaf } from "./schema.ts";

export const GROUP_BYTES = 8 * 2 ** 20;

/** An encoded row group, apart from its bytes. */
export interface GroupFacts {
  rows: number;
  chunks: ChunkFacts[];
}

/** Rows that are written together, stored as columns. */
export class RowGroup {
  readonly columns: Column[];
  rows = 0;

  constructor(leaves: Leaf[]) {
    this.columns = leaves.map((leaf) => new Column(leaf));
  }

  get size(): number {
    let size = 0;
    for (const column of this.columns) size += column.size;
    return size;
  }

  /** Appends the encoded rows to `output`, and starts a new group. */
  encode(encoder: Encoder, output: ByteBuffer): GroupFacts {
    const facts = { rows: this.rows, chunks: this.columns.map((column) => encoder.encode(column, this.rows, output)) };
    this.clear();
    return facts;
  }

  clear(): void {
    this.rows = 0;
    for (const column of this.columns) column.clear();
  }
}
