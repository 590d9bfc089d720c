import { allowedInXml, isQualifiedName } from "../../base/characters.ts";
import { memoize } from "../../base/strings.ts";
import type { Piece } from "../../parse/fast/piece.ts";
import { Container } from "../../records/field-reader.ts";
import { allFields, type CompiledField } from "../../records/fields.ts";
import { escapeAttribute } from "../../tree/serialize.ts";
import { ByteBuffer, Bytes } from "../byte-buffer.ts";
import { IN_XML_TEXT } from "../escapings.ts";
import type { RowWriter } from "./row-writer.ts";

interface Tags {
  start: Bytes;
  end: Bytes;
}

function tagsOf(name: string): Tags {
  const isName = isQualifiedName(name) && !name.includes(":");
  const start = isName ? `<${name}>` : `<field name="${allowedInXml(escapeAttribute(name))}">`;
  return { start: new Bytes(start), end: new Bytes(isName ? `</${name}>` : "</field>") };
}

/** Writes each row as a `record` element. A list repeats the element of its field, and a missing value has none. */
export class XmlRows implements RowWriter {
  readonly output = new ByteBuffer();
  guarded = 0;
  private rowStart = -1;
  private readonly ofFields: Tags[];
  private readonly ofKey = memoize(1000, tagsOf);
  private readonly ofRow = tagsOf("record");
  /** The tags for the next value, and those of the open objects. */
  private tags = this.ofRow;
  private readonly outer: Tags[] = [];

  constructor(fields: CompiledField[]) {
    this.ofFields = allFields(fields).map(({ name }) => tagsOf(name));
  }

  startRow(): void {
    this.rowStart = this.output.length;
    this.output.addConstant(this.ofRow.start);
  }

  endRow(): void {
    this.output.addConstant(this.ofRow.end);
    this.output.addByte(10);
    this.rowStart = -1;
  }

  dropOpenRow(): void {
    if (this.rowStart >= 0) this.output.length = this.rowStart;
    this.rowStart = -1;
    this.outer.length = 0;
  }

  member({ number }: CompiledField): void {
    this.tags = this.ofFields[number];
  }

  item(): void {}

  key(key: string): void {
    this.tags = this.ofKey(key);
  }

  open(container: Container): void {
    if (container === Container.List) return;
    this.output.addConstant(this.tags.start);
    this.outer.push(this.tags);
  }

  close(container: Container): void {
    if (container === Container.List) return;
    this.tags = this.outer.pop() as Tags;
    this.output.addConstant(this.tags.end);
  }

  value(value: unknown): void {
    if (value === null) return;
    this.output.addConstant(this.tags.start);
    this.output.addString(String(value), IN_XML_TEXT);
    this.output.addConstant(this.tags.end);
  }

  text(piece: Piece, entry: number): void {
    this.output.addConstant(this.tags.start);
    this.output.addEntry(piece, entry, IN_XML_TEXT);
    this.output.addConstant(this.tags.end);
  }
}
