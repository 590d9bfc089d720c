import type { RowSink } from "../../records/field-reader.ts";
import type { ByteBuffer } from "../byte-buffer.ts";

/** Writes rows in one format. */
export interface RowWriter extends RowSink {
  readonly output: ByteBuffer;
  /** How many cells of complete rows the formula guard has changed. The caller resets it. */
  guarded: number;
  /** Call this after an error, which may have interrupted a row. */
  dropOpenRow(): void;
  /** Writes what it has held back. */
  flush?(): void;
}
