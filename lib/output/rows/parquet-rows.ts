import type { Piece } from "../../parse/fast/piece.ts";
import { Container } from "../../records/field-reader.ts";
import type { CompiledField } from "../../records/fields.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import type { Column } from "../parquet/column.ts";
import type { Encoder } from "../parquet/encoder.ts";
import { writeFrame } from "../parquet/frames.ts";
import { GROUP_BYTES, RowGroup } from "../parquet/row-group.ts";
import { leavesOf, schemaOf } from "../parquet/schema.ts";
import type { RowWriter } from "./row-writer.ts";

/** A place in the schema where a value can be. */
interface Place {
  /** The columns at and below it. For a map, the first has the keys. */
  columns: Column[];
  /** The definition level of a null here. */
  definition: number;
  /** For a list or map: the place of its values, and the repetition level of all but the first. */
  inner: Place | undefined;
  repetition: number;
}

/** Distributes rows over columns, with the levels of Parquet's nested encoding, and writes them as frames. */
export class ParquetRows implements RowWriter {
  readonly output = new ByteBuffer();
  guarded = 0;
  private readonly group: RowGroup;
  /** The place of each field, by its number. */
  private readonly places: Place[] = [];
  private usedColumns = 0;
  /** The place of the next value, and those of the open containers. */
  private place = undefined as unknown as Place;
  private readonly outer: Place[] = [];
  private isEmpty = false;

  constructor(
    fields: CompiledField[],
    private readonly encoder: Encoder,
  ) {
    this.group = new RowGroup(leavesOf(schemaOf(fields)));
    for (const field of fields) this.places[field.number] = this.placeOf(field, field.isList, 0, 0);
  }

  startRow(): void {}

  endRow(): void {
    const { group } = this;
    if (this.places.length === 0) group.columns[0].addNull(0);
    let size = 0;
    for (const column of group.columns) {
      column.mark();
      size += column.size;
    }
    group.rows++;
    if (size >= GROUP_BYTES) this.flush();
  }

  dropOpenRow(): void {
    for (const column of this.group.columns) column.returnToMark();
    this.outer.length = 0;
  }

  flush(): void {
    if (this.group.rows > 0) writeFrame(this.group, this.encoder, this.output);
  }

  member({ number }: CompiledField): void {
    this.place = this.places[number];
    this.isEmpty = false;
  }

  item(isFirst: boolean): void {
    const { columns, inner, repetition } = this.outer[this.outer.length - 1];
    if (!isFirst) for (const column of columns) column.repetition = repetition;
    this.place = inner as Place;
    this.isEmpty = false;
  }

  key(key: string, isFirst: boolean): void {
    this.item(isFirst);
    this.outer[this.outer.length - 1].columns[0].addString(key);
  }

  open(): void {
    this.outer.push(this.place);
    this.isEmpty = true;
  }

  close(container: Container): void {
    const { columns, definition } = this.outer.pop() as Place;
    if (!this.isEmpty) return;
    this.isEmpty = false;
    if (container === Container.Object) columns[0].addString("{}");
    else for (const column of columns) column.addNull(definition + 1);
  }

  value(value: unknown): void {
    const { columns, definition } = this.place;
    const column = columns[0];
    if (value === null) for (const one of columns) one.addNull(definition);
    else if (typeof value === "string") column.addString(value);
    else {
      const at = column.addFixed(typeof value === "number" ? 8 : 1);
      // As in the text formats, -0 is 0.
      if (typeof value === "number") column.values.view.setFloat64(at, value + 0, true);
      else column.values.bytes[at] = Number(value);
    }
  }

  text(piece: Piece, entry: number): void {
    this.place.columns[0].addEntry(piece, entry);
  }

  /** Follows `schemaOf`. A list or map adds two definition levels: one for being present, and one for having items. */
  private placeOf(field: CompiledField, isList: boolean, definition: number, outerRepetition: number): Place {
    const { keyed, fields } = field;
    const first = this.usedColumns;
    const repetition = outerRepetition + 1;
    let inner: Place | undefined;
    if (isList) inner = this.placeOf(field, false, definition + 2, repetition);
    else if (keyed) {
      this.usedColumns++;
      inner = this.placeOf(keyed[1], false, definition + 2, repetition);
    } else if (!fields?.length) this.usedColumns++;
    else
      for (const one of fields)
        this.places[one.number] = this.placeOf(one, one.isList, definition + 1, outerRepetition);
    return { columns: this.group.columns.slice(first, this.usedColumns), definition, inner, repetition };
  }
}
