import { XmlError } from "../../base/errors.ts";
import { OneChunk } from "../../input/chunks.ts";
import { isTag, Kind } from "../../parse/kind.ts";
import { Parser } from "../../parse/parser.ts";
import { drainAsync, pullNodes } from "../../parse/pull.ts";
import { Column, Flag, NodeTable, PAGE_BITS, PAGE_ROWS, ROW_MASK } from "./node-table.ts";

/** Only entities and default attributes can make a file of the maximum size exceed these. */
const MAX_NODES = 2 ** 23;
const MAX_CHARACTERS = 2 ** 26;

/** Converts increasing offsets in the parser's text, where CRLF is one character, to offsets in the file's text. */
function rawOffsets(text: string): (offset: number) => number {
  let passed = 0;
  let next = text.indexOf("\r\n");
  return (offset) => {
    for (; next >= 0 && next < offset + passed; next = text.indexOf("\r\n", next + 2)) passed++;
    return offset + passed;
  };
}

class TableWriter {
  private pieces: string[] = [];
  private charactersInPage = 0;
  private characters = 0;

  constructor(
    private readonly table: NodeTable,
    private readonly name: string,
  ) {}

  set(row: number, column: Column, value: number): void {
    this.table.pages[row >> PAGE_BITS][(row & ROW_MASK) * Column.Count + column] = value;
  }

  add(type: number, parent: number, name: string, value: string): number {
    const { table } = this;
    const row = table.length++;
    if ((row & ROW_MASK) === 0) {
      if (row > 0) this.endPage();
      table.pages.push(new Int32Array(PAGE_ROWS * Column.Count));
    }
    this.set(row, Column.Type, type);
    this.set(row, Column.Parent, parent);
    this.set(row, Column.Next, row + 1);
    this.set(row, Column.Name, this.charactersInPage);
    this.set(row, Column.Value, this.charactersInPage + name.length);
    this.pieces.push(name, value);
    this.characters += name.length + value.length;
    this.charactersInPage += name.length + value.length;
    if (table.length > MAX_NODES || this.characters > MAX_CHARACTERS) {
      throw new XmlError("LIMIT", `"${this.name}" expands to more nodes or text than a form can keep in memory.`);
    }
    return row;
  }

  endPage(): void {
    this.table.strings.push(this.pieces.join(""));
    this.pieces = [];
    this.charactersInPage = 0;
  }
}

/** Parses a file's text. */
export async function readTable(text: string, path: string, name: string): Promise<NodeTable> {
  const chunks = new OneChunk(text);
  chunks.name = name;
  const parser = new Parser(chunks, { baseUrl: path, readsOnlyGzip: true });
  const { node, namespaces } = parser;
  const raw = rawOffsets(text);
  const table = new NodeTable(text);
  const writer = new TableWriter(table, name);
  let parent = -1;
  await drainAsync(pullNodes(parser), () => {
    const { kind, depth, synthetic, isEmpty } = node;
    if (depth === 0 && !isTag(kind)) return;
    if (kind === Kind.Text || kind === Kind.Whitespace || kind === Kind.CData) {
      writer.add(kind === Kind.CData ? kind : Kind.Text, parent, "", node.value);
      return;
    }
    const start = raw(node.start);
    const end = synthetic ? start : raw(parser.offset);
    if (kind === Kind.EndElement) {
      writer.set(parent, Column.End, end);
      writer.set(parent, Column.Next, table.length);
      parent = table.parent(parent);
      return;
    }
    const isElement = kind === Kind.Element;
    let type = kind | (synthetic ? Flag.Synthetic : 0);
    if (isElement) type |= (isEmpty ? Flag.EmptyTag : 0) | (namespaces.scope.depth === depth ? Flag.Scope : 0);
    const row = writer.add(type, parent, node.name.text, isElement ? "" : node.value);
    writer.set(row, Column.Start, start);
    writer.set(row, Column.ContentStart, end);
    writer.set(row, Column.End, end);
    if (!isElement) return;
    for (let index = 0; index < node.attributeCount; index++) {
      writer.add(Flag.Attribute, row, node.attributeName(index).text, node.attributeValue(index));
    }
    writer.set(row, Column.Next, table.length);
    if (!isEmpty) parent = row;
  });
  writer.endPage();
  return table;
}
