import { reasonFor, XmlError } from "../base/errors.ts";
import { type FileVersion, isSameVersion, toVersion } from "../input/file-version.ts";
import { node } from "../input/platform.ts";
import { Kind } from "../parse/kind.ts";
import type { TreeNode } from "../tree/leaf.ts";
import type { FileEncoding } from "./file-encoding.ts";
import { MAX_FILE_BYTES, readParsedFile, statusOf, tooLarge } from "./parsed-file.ts";
import { Column, Flag, type NodeTable } from "./store/node-table.ts";
import { query, rowOf } from "./store/query.ts";
import { readTable } from "./store/read-table.ts";
import { type Span, spanOf } from "./store/span.ts";

/** Tracks one element across edits. Its row is -1 once the element has been removed. */
export interface Anchor {
  row: number;
}

export interface Splice {
  start: number;
  end: number;
  text: string;
  /** Which elements that start in the span are removed. With `"inner"`, the first is replaced and keeps its anchors. */
  removes?: "all" | "inner";
}

export function editError(reason: string): XmlError {
  return new XmlError("EDIT", reason);
}

/** An XML file as text that is edited by splices. Each is parsed immediately, so the text is always well-formed. */
export class EditedDocument {
  private readonly anchors: Anchor[] = [];
  /** The line ending that the file uses. */
  readonly newline: string;

  private constructor(
    readonly path: string,
    readonly name: string,
    readonly encoding: FileEncoding,
    public table: NodeTable,
    private readonly version: FileVersion,
  ) {
    this.newline = /\r\n?|\n/.exec(this.text)?.[0] ?? "\n";
  }

  static async open(path: string, name: string): Promise<EditedDocument> {
    const version = toVersion(path, await statusOf(path, name));
    const { encoding, table } = await readParsedFile(path, name);
    return new EditedDocument(path, name, encoding, table, version);
  }

  get text(): string {
    return this.table.text;
  }

  get isChanged(): boolean {
    return this.text !== this.encoding.text;
  }

  /** Whether something that does not use the lock, such as a text editor, has changed the file since it was read. */
  async isStale(): Promise<boolean> {
    const { readFile, stat } = node("fs").promises;
    const isSame = async (): Promise<boolean> =>
      isSameVersion(toVersion(this.path, await stat(this.path)), this.version);
    // Timestamps can be too coarse, so the bytes are compared too. The file may be replaced while they are read.
    return !((await isSame()) && this.encoding.hasSameBytes(await readFile(this.path)) && (await isSame()));
  }

  bytes(): Uint8Array {
    this.encoding.checkRoundTrip(this.name);
    const bytes = this.encoding.encode(this.text);
    if (bytes.length > MAX_FILE_BYTES) throw tooLarge(this.name);
    return bytes;
  }

  /** The first node that an XPath selects from the root element, if it is an element. */
  select(path: string): Anchor | undefined {
    const row = query(this.table, this.name, 0, path, ([first]) => rowOf(first));
    return row === undefined ? undefined : this.anchor({ row });
  }

  /** What an XPath selects from an element, as one string. */
  read(from: Anchor, path: string, print: (node: TreeNode) => string): string {
    return query(this.table, this.name, this.resolve(from).row, path, (nodes) => nodes.map(print).join(""));
  }

  /** The source of the element that `select` would return, with or without the edits. Empty if there is none. */
  async sourceOf(path: string, isEdited: boolean): Promise<string> {
    const { text } = this.encoding;
    const table = isEdited || !this.isChanged ? this.table : await readTable(text, this.path, this.name);
    const row = query(table, this.name, 0, path, ([first]) => rowOf(first));
    return row === undefined ? "" : table.text.slice(table.get(row, Column.Start), table.get(row, Column.End));
  }

  /** Returns a function that undoes all later edits. That function also invalidates anchors that were created later. */
  savepoint(): () => Promise<void> {
    const { text } = this;
    const rows = this.anchors.map(({ row }) => row);
    return async () => {
      await this.revertTo(text);
      for (const [at, anchor] of this.anchors.entries()) anchor.row = rows[at] ?? -1;
    };
  }

  /** The text is parsed again, since keeping each earlier table would multiply the memory that a file takes. */
  async revertTo(text: string): Promise<void> {
    if (text !== this.text) this.table = await this.parse(text);
  }

  /** The element that starts at this offset. */
  spanAt(offset: number): Span {
    const { table } = this;
    let row = 0;
    while (
      table.get(row, Column.Start) !== offset ||
      table.kind(row) !== Kind.Element ||
      table.has(row, Flag.Synthetic)
    )
      row++;
    return spanOf(table, row);
  }

  anchor({ row }: Anchor): Anchor {
    const anchor = { row };
    this.anchors.push(anchor);
    return anchor;
  }

  resolve({ row }: Anchor): Span {
    if (row < 0) throw editError("The selected element has been removed.");
    return spanOf(this.table, row);
  }

  /** If the result is not well-formed, this throws and nothing changes. */
  async splice({ start, end, text, removes }: Splice): Promise<void> {
    const size = this.text.length - (end - start) + text.length;
    // A later edit may shrink it again, so the exact limit is checked when it is saved.
    if (size > 2 * MAX_FILE_BYTES) throw tooLarge(this.name);
    const table = await this.parse(this.text.slice(0, start) + text + this.text.slice(end));
    for (const anchor of this.anchors) {
      const at = anchor.row < 0 ? -1 : this.table.get(anchor.row, Column.Start);
      if (at >= end) anchor.row += table.length - this.table.length;
      else if (removes === "all" ? at >= start : removes === "inner" && at > start) anchor.row = -1;
    }
    this.table = table;
  }

  private parse(edited: string): Promise<NodeTable> {
    return readTable(edited, this.path, this.name).catch((error: XmlError) => {
      if (error.code === "LIMIT" && !error.source) throw error;
      throw editError(`The edit would leave "${this.name}" malformed. ${reasonFor(error)}`);
    });
  }
}
