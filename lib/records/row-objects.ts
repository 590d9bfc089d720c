import { detach, setOwn } from "../base/strings.ts";
import { Container, type RowSink } from "./field-reader.ts";
import type { CompiledField, Row } from "./fields.ts";

/** Builds each row as an object. */
export class RowObjects implements RowSink {
  row: Row = {};
  /** The innermost open object or list, the name that its next value gets, and the containers around it. */
  private target: Row | unknown[] = this.row;
  private name = "";
  private readonly outer: (Row | unknown[])[] = [];

  startRow(): void {
    this.target = this.row = {};
    if (this.outer.length > 0) this.outer.length = 0;
  }

  endRow(): void {}

  member({ name }: CompiledField): void {
    this.name = name;
  }

  item(): void {}

  key(key: string): void {
    this.name = key;
  }

  open(container: Container): void {
    const inner = container === Container.List ? [] : {};
    this.value(inner);
    this.outer.push(this.target);
    this.target = inner;
  }

  close(): void {
    this.target = this.outer.pop() as Row | unknown[];
  }

  value(given: unknown): void {
    const value = typeof given === "string" ? detach(given) : given;
    if (Array.isArray(this.target)) this.target.push(value);
    else setOwn(this.target, this.name, value);
  }
}
