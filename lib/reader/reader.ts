import { warnOfMisspelledOptions } from "../base/misspelled-options.ts";
import type { ReaderOptions, XmlSource } from "../input/options.ts";
import { READER_OPTIONS } from "../input/options.ts";
import { isTag, Kind } from "../parse/kind.ts";
import type { Position } from "../parse/locator.ts";
import { Parser } from "../parse/parser.ts";
import { advance, advanceAsync } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import type { XmlElement } from "../tree/element.ts";
import { Cursor } from "./cursor.ts";
import * as moves from "./moves.ts";
import { run, runAsync } from "./moves.ts";
import { nodeTypeOf, snapshot, type XmlNode, type XmlNodeType } from "./node.ts";

/** The distance from the start of each kind of node to its reported position: its name or value, as in .NET. */
const POSITION_SHIFT: Readonly<Partial<Record<Kind, number>>> = {
  [Kind.Element]: "<".length,
  [Kind.EndElement]: "</".length,
  [Kind.CData]: "<![CDATA[".length,
  [Kind.Comment]: "<!--".length,
  [Kind.Instruction]: "<?".length,
  [Kind.Declaration]: "<?".length,
  [Kind.DocumentType]: "<!DOCTYPE ".length,
};
const SPACES = { none: "None", default: "Default", preserve: "Preserve" } as const;
const TRUE = Promise.resolve(true);
const FALSE = Promise.resolve(false);

/**
 * A forward-only cursor over XML of any size, with the members of .NET's `XmlTextReader`. The synchronous methods work
 * on text, bytes and local files; the `…Async` methods work on any source. The source is closed at the end of the
 * document and on an error.
 *
 * @example
 * const reader = new XmlReader("books.xml");
 * while (reader.read()) {
 *   if (reader.nodeType === "Element") console.log(reader.name, reader.getAttribute("id"));
 * }
 */
export class XmlReader {
  readonly #cursor: Cursor;

  /**
   * Creates a reader positioned before the first node. Call `read()` or `readAsync()` to move to that node.
   *
   * @param source A file path, a URL, bytes, a stream, or `{ xmlString }` for XML text.
   * @param options The parsing mode, limits and other settings.
   */
  constructor(source: XmlSource, options?: ReaderOptions) {
    warnOfMisspelledOptions(options, READER_OPTIONS, options?.onWarning);
    this.#cursor = source instanceof Cursor ? source : new Cursor(new Parser(source, options));
  }

  /** The type of the current node, or `"None"` before the first read and after the end. */
  get nodeType(): XmlNodeType {
    const cursor = this.#cursor;
    if (cursor.deferred !== undefined) throw cursor.deferred.error;
    return cursor.attribute < 0 ? nodeTypeOf(cursor.node.kind, cursor.parser) : "Attribute";
  }

  /** The name of the current node as written, including its prefix, or `""` for a node without a name. */
  get name(): string {
    return this.#cursor.name.text;
  }

  /** The name of the current node without its prefix. */
  get localName(): string {
    const { name, splitsName } = this.#cursor;
    return splitsName ? name.localName : name.text;
  }

  /** The namespace prefix of the current node, or `""` if there is none. */
  get prefix(): string {
    const { name, splitsName } = this.#cursor;
    return splitsName ? name.prefix : "";
  }

  /** The namespace URI of the current node, or `""` if it is in no namespace. */
  get namespaceURI(): string {
    const { attribute, name, node, parser } = this.#cursor;
    if (attribute >= 0) return parser.namespaces.attributeUri(name);
    return node.kind === Kind.None ? "" : parser.namespaceURI;
  }

  /** The text of the current node or attribute, or `""` for an element. */
  get value(): string {
    const cursor = this.#cursor;
    return cursor.attribute < 0 ? cursor.node.value : cursor.node.attributeValue(cursor.attribute);
  }

  /** Whether this kind of node can have a value. */
  get hasValue(): boolean {
    const { attribute, node } = this.#cursor;
    return attribute >= 0 || (node.kind !== Kind.None && !isTag(node.kind));
  }

  /** The nesting depth, which is 0 for the root element. An attribute is one level deeper than its element. */
  get depth(): number {
    const { attribute, node, top = 0 } = this.#cursor;
    return node.kind === Kind.None ? 0 : node.depth - top + (attribute < 0 ? 0 : 1);
  }

  /** Whether the current node is an empty element such as `<a/>`. No `EndElement` node follows an empty element. */
  get isEmptyElement(): boolean {
    return this.#cursor.attribute < 0 && this.#cursor.node.isEmpty;
  }

  /** The number of attributes of the current element, including namespace declarations. */
  get attributeCount(): number {
    return this.#cursor.node.attributeCount;
  }

  /** The `xml:lang` value that applies to the current node, or `""` if there is none. */
  get xmlLang(): string {
    return this.#cursor.parser.namespaces.scope.language;
  }

  /** The `xml:space` setting that applies to the current node. */
  get xmlSpace(): "None" | "Default" | "Preserve" {
    return SPACES[this.#cursor.parser.namespaces.scope.space];
  }

  /** Whether the reader has moved past the last node. */
  get eof(): boolean {
    return this.#cursor.state === "ended";
  }

  /** The line of the current node, starting at 1, or 0 if there is no current node. */
  get lineNumber(): number {
    return this.#position().line;
  }

  /** The column of the node's name, or of its value if it has no name. It starts at 1, and is 0 if there is no node. */
  get linePosition(): number {
    return this.#position().column;
  }

  /**
   * Returns the value of an attribute, or `null` if it does not exist. Pass a zero-based index, a name as written, or a
   * local name and a namespace URI.
   *
   * @example
   * reader.getAttribute("id");
   * reader.getAttribute("href", "http://www.w3.org/1999/xlink");
   */
  getAttribute(name: string | number, namespaceURI?: string): string | null {
    const index = this.#indexOf(name, namespaceURI);
    return index < 0 ? null : this.#cursor.node.attributeValue(index);
  }

  /** Moves to an attribute, specified as for `getAttribute`. Returns `false` and does not move if it does not exist. */
  moveToAttribute(name: string | number, namespaceURI?: string): boolean {
    const index = this.#indexOf(name, namespaceURI);
    if (index >= 0) this.#cursor.attribute = index;
    return index >= 0;
  }

  /** Moves to the first attribute of the current element. Returns `false` if there is none. */
  moveToFirstAttribute(): boolean {
    return this.moveToAttribute(0);
  }

  /**
   * Moves to the next attribute, or from an element to its first attribute. Returns `false` if there are no more.
   *
   * @example
   * while (reader.moveToNextAttribute()) console.log(reader.name, reader.value);
   */
  moveToNextAttribute(): boolean {
    const cursor = this.#cursor;
    if (cursor.attribute + 1 >= cursor.node.attributeCount) return false;
    cursor.attribute++;
    return true;
  }

  /** Moves from an attribute back to its element. Returns `false` if the reader was not on an attribute. */
  moveToElement(): boolean {
    const wasOnAttribute = this.#cursor.attribute >= 0;
    this.#cursor.attribute = -1;
    return wasOnAttribute;
  }

  /** Returns the URI bound to a prefix at the current node, or `null`. Pass `""` for the default namespace. */
  lookupNamespace(prefix: string): string | null {
    const { document, namespaces } = this.#cursor.parser;
    return document.xmlns ? (namespaces.lookup(prefix) ?? null) : null;
  }

  /**
   * Returns a reader for only the current element and its content. Closing it leaves this reader on the element's end
   * tag. Throws `BAD_CALL` if the current node is not an element.
   *
   * @example
   * if (reader.readToFollowing("book")) {
   *   for (const node of reader.readSubtree()) console.log(node.nodeType, node.name);
   * }
   */
  readSubtree(): XmlReader {
    moves.requireElement(this.#cursor, "readSubtree");
    return new XmlReader(this.#cursor.subtree() as never);
  }

  /** Moves to the next node. Returns `false` at the end of the document. */
  read(): boolean {
    const status = this.#cursor.next();
    return status === Status.NeedsInput ? advance(this.#cursor) : status === Status.Node;
  }

  /**
   * Like {@link read}, but works on any source, including streams and URLs. Await each call before the next.
   *
   * @example
   * const reader = new XmlReader(process.stdin);
   * while (await reader.readAsync()) console.log(reader.nodeType, reader.name);
   */
  readAsync(): Promise<boolean> {
    try {
      const more = advanceAsync(this.#cursor);
      return more === true ? TRUE : more === false ? FALSE : more;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Skips the current node and its content, and moves to the node after it. */
  skip(): void {
    run(this.#cursor, moves.skip(this.#cursor));
  }

  /** Like {@link skip}, but works on any source, including streams and URLs. */
  skipAsync(): Promise<void> {
    return runAsync(this.#cursor, moves.skip(this.#cursor));
  }

  /**
   * Moves forward to an element, an end tag, a CDATA section or non-whitespace text, unless the reader is already on
   * one. Returns the type of that node, or `"None"` at the end of the document.
   */
  moveToContent(): XmlNodeType {
    return run(this.#cursor, moves.moveToContent(this.#cursor));
  }

  /** Like {@link moveToContent}, but works on any source, including streams and URLs. */
  moveToContentAsync(): Promise<XmlNodeType> {
    return runAsync(this.#cursor, moves.moveToContent(this.#cursor));
  }

  /**
   * Moves to the next element with this name as written, or with this local name and namespace URI. Returns `false` if
   * the document ends first.
   *
   * @example
   * while (reader.readToFollowing("book")) console.log(reader.getAttribute("id"));
   */
  readToFollowing(name: string, namespaceURI?: string): boolean {
    return run(this.#cursor, moves.readToFollowing(this.#cursor, name, namespaceURI));
  }

  /** Like {@link readToFollowing}, but works on any source, including streams and URLs. */
  readToFollowingAsync(name: string, namespaceURI?: string): Promise<boolean> {
    return runAsync(this.#cursor, moves.readToFollowing(this.#cursor, name, namespaceURI));
  }

  /**
   * Like {@link readToFollowing}, but searches only inside the current element. If there is no match, it returns
   * `false` and stops on that element's end tag.
   */
  readToDescendant(name: string, namespaceURI?: string): boolean {
    return run(this.#cursor, moves.readToDescendant(this.#cursor, name, namespaceURI));
  }

  /** Like {@link readToDescendant}, but works on any source, including streams and URLs. */
  readToDescendantAsync(name: string, namespaceURI?: string): Promise<boolean> {
    return runAsync(this.#cursor, moves.readToDescendant(this.#cursor, name, namespaceURI));
  }

  /**
   * Like {@link readToFollowing}, but searches only the following siblings. If there is no match, it returns `false`
   * and stops on the parent's end tag.
   */
  readToNextSibling(name: string, namespaceURI?: string): boolean {
    return run(this.#cursor, moves.readToNextSibling(this.#cursor, name, namespaceURI));
  }

  /** Like {@link readToNextSibling}, but works on any source, including streams and URLs. */
  readToNextSiblingAsync(name: string, namespaceURI?: string): Promise<boolean> {
    return runAsync(this.#cursor, moves.readToNextSibling(this.#cursor, name, namespaceURI));
  }

  /** Returns the content of the current element as XML, and moves to the node after the element. */
  readInnerXml(): string {
    return run(this.#cursor, moves.readXml(this.#cursor, false));
  }

  /** Like {@link readInnerXml}, but works on any source, including streams and URLs. */
  readInnerXmlAsync(): Promise<string> {
    return runAsync(this.#cursor, moves.readXml(this.#cursor, false));
  }

  /** Returns the current element, including its own tags, as XML, and moves to the node after it. */
  readOuterXml(): string {
    return run(this.#cursor, moves.readXml(this.#cursor, true));
  }

  /** Like {@link readOuterXml}, but works on any source, including streams and URLs. */
  readOuterXmlAsync(): Promise<string> {
    return runAsync(this.#cursor, moves.readXml(this.#cursor, true));
  }

  /**
   * Returns the text of the current element, and moves to the node after it. Throws `BAD_CALL` if the current node is
   * not an element, or if it has child elements.
   */
  readElementContentAsString(): string {
    return run(this.#cursor, moves.readElementContentAsString(this.#cursor));
  }

  /** Like {@link readElementContentAsString}, but works on any source, including streams and URLs. */
  readElementContentAsStringAsync(): Promise<string> {
    return runAsync(this.#cursor, moves.readElementContentAsString(this.#cursor));
  }

  /**
   * Reads the current element into an `XmlElement` tree, and moves to the node after it. Throws `BAD_CALL` if the
   * current node is not an element.
   *
   * @example
   * if (reader.readToFollowing("book")) console.log(reader.readElement().find("title")?.text);
   */
  readElement(): XmlElement {
    return run(this.#cursor, moves.readElement(this.#cursor));
  }

  /** Like {@link readElement}, but works on any source, including streams and URLs. */
  readElementAsync(): Promise<XmlElement> {
    return runAsync(this.#cursor, moves.readElement(this.#cursor));
  }

  /** Closes the source. A subtree reader leaves the source open, and moves the outer reader to the end tag instead. */
  close(): void {
    run(this.#cursor, moves.close(this.#cursor));
  }

  /** Like {@link close}, but works on any source, including streams and URLs. */
  closeAsync(): Promise<void> {
    return runAsync(this.#cursor, moves.close(this.#cursor));
  }

  /**
   * Yields each node as an {@link XmlNode}, including the node on which a method such as `skip()` or `readOuterXml()`
   * stopped. Leaving the loop early closes the reader.
   *
   * @example
   * for (const node of new XmlReader("books.xml")) console.log(node.nodeType, node.name);
   */
  *[Symbol.iterator](): Generator<XmlNode, void, undefined> {
    const cursor = this.#cursor;
    try {
      while (cursor.takeUnseen() || advance(cursor)) yield snapshot(cursor.parser, cursor.top ?? 0);
    } finally {
      if (!this.eof) this.close();
    }
  }

  /** Yields each node to a `for await` loop, from any source. Leaving the loop early closes the reader. */
  async *[Symbol.asyncIterator](): AsyncGenerator<XmlNode, void, undefined> {
    const cursor = this.#cursor;
    try {
      for (;;) {
        const more = cursor.takeUnseen() || advanceAsync(cursor);
        if (!(more === true || (await more))) return;
        yield snapshot(cursor.parser, cursor.top ?? 0);
      }
    } finally {
      if (!this.eof) await this.closeAsync();
    }
  }

  #indexOf(name: string | number, uri: string | undefined): number {
    const { node, parser, splitsName } = this.#cursor;
    if (typeof name === "number") return Number.isInteger(name) && name < node.attributeCount ? name : -1;
    if (uri === undefined) return node.indexOf(name);
    for (let index = 0; index < node.attributeCount; index++) {
      const one = node.attributeName(index);
      const isNamed = (splitsName ? one.localName : one.text) === name;
      if (isNamed && parser.namespaces.attributeUri(one) === (uri ?? "")) return index;
    }
    return -1;
  }

  #position(): Position {
    const { attribute, node, parser } = this.#cursor;
    if (node.kind === Kind.None) return { line: 0, column: 0 };
    const offset =
      attribute < 0
        ? node.start + (node.synthetic ? 0 : (POSITION_SHIFT[node.kind] ?? 0))
        : node.attributeStart(attribute);
    return parser.document.locator.position(offset);
  }
}
