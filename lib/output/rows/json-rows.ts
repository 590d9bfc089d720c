import type { Piece } from "../../parse/fast/piece.ts";
import { Container } from "../../records/field-reader.ts";
import { allFields, type CompiledField } from "../../records/fields.ts";
import { ByteBuffer, Bytes } from "../byte-buffer.ts";
import { type Escaping, IN_JSON, UNESCAPED } from "../escapings.ts";
import type { RowWriter } from "./row-writer.ts";

const enum Mark {
  Comma = 44,
  Colon = 58,
  OpenBracket = 91,
  CloseBracket = 93,
  OpenBrace = 123,
  CloseBrace = 125,
}

const NULL = new Bytes("null");

/** Writes each row as a JSON object, between two texts. */
export class JsonRows implements RowWriter {
  readonly output = new ByteBuffer();
  guarded = 0;
  /** Where the row that is being written starts, or -1. */
  protected rowStart = -1;
  private readonly before: Bytes;
  private readonly after: Bytes;
  private readonly quote: Bytes;
  /** What precedes the value of each field, by its number. */
  private readonly keys: Bytes[] = [];

  /** If the JSON is inside another format, `outer` is that format's escaping, and `inString` the two combined. */
  constructor(
    fields: CompiledField[],
    before: string,
    after: string,
    outer: Escaping = UNESCAPED,
    private readonly inString: Escaping = IN_JSON,
  ) {
    this.before = new Bytes(`${before}{`);
    this.after = new Bytes(`}${after}`);
    this.quote = new Bytes(outer.replace('"'));
    for (const siblings of [fields, ...allFields(fields).map((field) => field.fields ?? [])]) {
      for (const [at, { name, number }] of siblings.entries())
        this.keys[number] = new Bytes(outer.replace(`${at > 0 ? "," : ""}${JSON.stringify(name)}:`));
    }
  }

  startRow(): void {
    this.rowStart = this.output.length;
    this.output.addConstant(this.before);
  }

  endRow(): void {
    this.output.addConstant(this.after);
    this.rowStart = -1;
  }

  dropOpenRow(): void {
    if (this.rowStart >= 0) this.output.length = this.rowStart;
    this.rowStart = -1;
  }

  member({ number }: CompiledField): void {
    this.output.addConstant(this.keys[number]);
  }

  item(isFirst: boolean): void {
    if (!isFirst) this.output.addByte(Mark.Comma);
  }

  key(key: string, isFirst: boolean): void {
    this.item(isFirst);
    this.value(key);
    this.output.addByte(Mark.Colon);
  }

  open(container: Container): void {
    this.output.addByte(container === Container.List ? Mark.OpenBracket : Mark.OpenBrace);
  }

  close(container: Container): void {
    this.output.addByte(container === Container.List ? Mark.CloseBracket : Mark.CloseBrace);
  }

  value(value: unknown): void {
    const { output, quote } = this;
    if (value === null) output.addConstant(NULL);
    else if (typeof value !== "string") output.addString(String(value), UNESCAPED);
    else {
      output.addConstant(quote);
      output.addString(value, this.inString);
      output.addConstant(quote);
    }
  }

  text(piece: Piece, entry: number): void {
    const { output, quote } = this;
    output.addConstant(quote);
    output.addEntry(piece, entry, this.inString);
    output.addConstant(quote);
  }
}
