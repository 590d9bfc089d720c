import { Kind } from "../../parse/kind.ts";

/** The fields of a row. */
export const enum Column {
  /** A `Kind`, plus flags. */
  Type,
  /** The row of the parent element, or -1. */
  Parent,
  /** The first row after this node and its descendants. */
  Next,
  /** Offsets in the file's text, for elements, comments and instructions. */
  Start,
  ContentStart,
  End,
  /** Offsets in the strings of its page. A name ends where its value starts, and a value at the next name. */
  Name,
  Value,
  Count,
}

export const enum Flag {
  /** It is an attribute, and has no kind. */
  Attribute = 0x100,
  /** It comes from an entity, and so is not written in the file. */
  Synthetic = 0x200,
  EmptyTag = 0x400,
  /** It starts a `Scope`. */
  Scope = 0x800,
}

export const PAGE_BITS = 9;
export const PAGE_ROWS: number = 1 << PAGE_BITS;
export const ROW_MASK: number = PAGE_ROWS - 1;

/**
 * A file's root element and its descendants, stored outside the heap at 32 bytes per node. Each node is a numbered row,
 * in document order: an element, then its attributes, then its content. The table never changes once it is read.
 */
export class NodeTable {
  /** The rows, in pages, so that growing never copies them. */
  readonly pages: Int32Array[] = [];
  /** For each page, the names and values of its rows in one string. */
  readonly strings: string[] = [];
  length = 0;

  constructor(readonly text: string) {}

  get(row: number, column: Column): number {
    return this.pages[row >> PAGE_BITS][(row & ROW_MASK) * Column.Count + column];
  }

  kind(row: number): Kind {
    return this.get(row, Column.Type) & 0xff;
  }

  has(row: number, flag: Flag): boolean {
    return (this.get(row, Column.Type) & flag) !== 0;
  }

  isText(row: number): boolean {
    const kind = this.kind(row);
    return kind === Kind.Text || kind === Kind.CData;
  }

  parent(row: number): number {
    return this.get(row, Column.Parent);
  }

  next(row: number): number {
    return this.get(row, Column.Next);
  }

  name(row: number): string {
    return this.strings[row >> PAGE_BITS].slice(this.get(row, Column.Name), this.get(row, Column.Value));
  }

  value(row: number): string {
    const isLast = (row & ROW_MASK) === ROW_MASK || row === this.length - 1;
    const end = isLast ? undefined : this.get(row + 1, Column.Name);
    return this.strings[row >> PAGE_BITS].slice(this.get(row, Column.Value), end);
  }

  /** The row after an element's attributes. It is `next(element)` if there is no content. */
  contentOf(element: number): number {
    let row = element + 1;
    while (row < this.length && this.has(row, Flag.Attribute)) row++;
    return row;
  }

  *children(element: number): Generator<number, void, undefined> {
    for (let row = this.contentOf(element), end = this.next(element); row < end; row = this.next(row)) yield row;
  }

  attribute(element: number, name: string): string | null {
    for (let row = element + 1; row < this.length && this.has(row, Flag.Attribute); row++) {
      if (this.name(row) === name) return this.value(row);
    }
    return null;
  }

  /** The text directly in an element; with `isDeep`, that of its descendants too. */
  textOf(element: number, isDeep: boolean): string {
    const pieces: string[] = [];
    for (let row = element + 1, end = this.next(element); row < end; row = isDeep ? row + 1 : this.next(row)) {
      if (this.isText(row)) pieces.push(this.value(row));
    }
    return pieces.join("");
  }
}
