import type { Piece } from "../../parse/fast/piece.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { UNESCAPED } from "../escapings.ts";
import type { Leaf } from "./schema.ts";

/** The values of one Parquet column in a row group, in the PLAIN encoding, except that a boolean takes a byte. */
export class Column {
  /** One byte for each value or null. There are no repetition levels unless the column is inside a list or map. */
  readonly definitions = new ByteBuffer();
  readonly repetitions = new ByteBuffer();
  readonly values = new ByteBuffer();
  /** The repetition level of the next value or null. */
  repetition = 0;
  private readonly maxDefinition: number;
  private readonly isRepeated: boolean;
  /** The lengths of the buffers at the last call of `mark`. */
  private markedLevels = 0;
  private markedValues = 0;

  constructor(readonly leaf: Leaf) {
    this.maxDefinition = leaf.maxDefinition;
    this.isRepeated = leaf.maxRepetition > 0;
  }

  get buffers(): ByteBuffer[] {
    return [this.definitions, this.repetitions, this.values];
  }

  get size(): number {
    return this.definitions.length + this.values.length;
  }

  addNull(definition: number): void {
    this.definitions.addByte(definition);
    if (!this.isRepeated) return;
    this.repetitions.addByte(this.repetition);
    this.repetition = 0;
  }

  /** Adds a value of a fixed size, and returns where the caller must store it in `values`. */
  addFixed(size: number): number {
    this.addNull(this.maxDefinition);
    this.values.reserve(size);
    this.values.length += size;
    return this.values.length - size;
  }

  addString(text: string): void {
    const start = this.addFixed(4);
    this.values.addString(text, UNESCAPED);
    this.endText(start);
  }

  addEntry(piece: Piece, entry: number): void {
    const start = this.addFixed(4);
    this.values.addEntry(piece, entry, UNESCAPED);
    this.endText(start);
  }

  /** Stores the length of the text that follows `addFixed(4)`. */
  endText(start: number): void {
    this.values.view.setInt32(start, this.values.length - start - 4, true);
  }

  mark(): void {
    this.markedLevels = this.definitions.length;
    this.markedValues = this.values.length;
  }

  returnToMark(): void {
    this.definitions.length = this.markedLevels;
    if (this.isRepeated) this.repetitions.length = this.markedLevels;
    this.values.length = this.markedValues;
    this.repetition = 0;
  }

  clear(): void {
    this.markedLevels = this.markedValues = 0;
    this.returnToMark();
  }
}
