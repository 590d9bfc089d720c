import { Column, Flag, type NodeTable } from "./node-table.ts";

/** The position of an element, comment or processing instruction in the file's text. */
export interface Span {
  row: number;
  name: string;
  start: number;
  /** After the start tag, and before the end tag. For `<a/>` both are its end. */
  contentStart: number;
  contentEnd: number;
  end: number;
  isRoot: boolean;
  isEmptyTag: boolean;
  /** Whether it comes from an entity, and so is not written in the file. */
  isSynthetic: boolean;
}

export function spanOf(table: NodeTable, row: number): Span {
  const [contentStart, end] = [table.get(row, Column.ContentStart), table.get(row, Column.End)];
  return {
    row,
    name: table.name(row),
    start: table.get(row, Column.Start),
    contentStart,
    contentEnd: contentStart === end ? end : table.text.lastIndexOf("<", end - 1),
    end,
    isRoot: row === 0,
    isEmptyTag: table.has(row, Flag.EmptyTag),
    isSynthetic: table.has(row, Flag.Synthetic),
  };
}

/** An element's child elements, comments and processing instructions. Everything between them is text. */
export function* partsOf(table: NodeTable, { row }: Span): Generator<Span, void, undefined> {
  for (const child of table.children(row)) if (!table.isText(child)) yield spanOf(table, child);
}

/** The last child that passes a test. */
export function lastChildOf(table: NodeTable, { row }: Span, passes: (row: number) => boolean): Span | undefined {
  let last = -1;
  for (const child of table.children(row)) if (passes(child)) last = child;
  return last < 0 ? undefined : spanOf(table, last);
}
