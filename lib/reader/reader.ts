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

/** How far into each kind of node its position lies: at the name or the value, as in .NET. */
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
 * A forward-only cursor over XML of any size, with the members of .NET's `XmlTextReader`. The plain methods work on
 * text, bytes and local files; the `…Async` ones on any source. The source is closed at the end and at a fault.
 *
 * @example
 * const reader = new XmlReader("books.xml");
 * while (reader.read()) if (reader.nodeType === "Element") console.log(reader.name, reader.getAttribute("id"));
 */
export class XmlReader {
  readonly #cursor: Cursor;

  constructor(source: XmlSource, options?: ReaderOptions) {
    warnOfMisspelledOptions(options, READER_OPTIONS, options?.onWarning);
    this.#cursor = source instanceof Cursor ? source : new Cursor(new Parser(source, options));
  }

  get nodeType(): XmlNodeType {
    const cursor = this.#cursor;
    if (cursor.deferred !== undefined) throw cursor.deferred.error;
    return cursor.attribute < 0 ? nodeTypeOf(cursor.node.kind, cursor.parser) : "Attribute";
  }

  /** As written, with its prefix; `""` for a node that has none. */
  get name(): string {
    return this.#cursor.name.text;
  }

  get localName(): string {
    const { name, splitsName } = this.#cursor;
    return splitsName ? name.localName : name.text;
  }

  get prefix(): string {
    const { name, splitsName } = this.#cursor;
    return splitsName ? name.prefix : "";
  }

  get namespaceURI(): string {
    const { attribute, name, node, parser } = this.#cursor;
    if (attribute >= 0) return parser.namespaces.attributeUri(name);
    return node.kind === Kind.None ? "" : parser.namespaceURI;
  }

  /** The text of the node or attribute; `""` for an element. */
  get value(): string {
    const cursor = this.#cursor;
    return cursor.attribute < 0 ? cursor.node.value : cursor.node.attributeValue(cursor.attribute);
  }

  /** Whether this kind of node can have a value. */
  get hasValue(): boolean {
    const { attribute, node } = this.#cursor;
    return attribute >= 0 || (node.kind !== Kind.None && !isTag(node.kind));
  }

  /** 0 for the root element. An attribute lies one deeper than its element. */
  get depth(): number {
    const { attribute, node, top = 0 } = this.#cursor;
    return node.kind === Kind.None ? 0 : node.depth - top + (attribute < 0 ? 0 : 1);
  }

  /** Whether this is an element written as `<a/>`. No `EndElement` follows one. */
  get isEmptyElement(): boolean {
    return this.#cursor.attribute < 0 && this.#cursor.node.isEmpty;
  }

  get attributeCount(): number {
    return this.#cursor.node.attributeCount;
  }

  /** The `xml:lang` in force, or `""`. */
  get xmlLang(): string {
    return this.#cursor.parser.namespaces.scope.language;
  }

  /** The `xml:space` in force. */
  get xmlSpace(): "None" | "Default" | "Preserve" {
    return SPACES[this.#cursor.parser.namespaces.scope.space];
  }

  get eof(): boolean {
    return this.#cursor.state === "ended";
  }

  /** Counted from 1; 0 where there is no node. */
  get lineNumber(): number {
    return this.#position().line;
  }

  /** The column of the node's name, or else of its value, counted from 1. */
  get linePosition(): number {
    return this.#position().column;
  }

  /** An attribute's value: by index, by name as written, or by local name and URI. */
  getAttribute(name: string | number, namespaceURI?: string): string | null {
    const index = this.#indexOf(name, namespaceURI);
    return index < 0 ? null : this.#cursor.node.attributeValue(index);
  }

  /** Moves to an attribute, named as for `getAttribute`. Stays where it is if there is none. */
  moveToAttribute(name: string | number, namespaceURI?: string): boolean {
    const index = this.#indexOf(name, namespaceURI);
    if (index >= 0) this.#cursor.attribute = index;
    return index >= 0;
  }

  moveToFirstAttribute(): boolean {
    return this.moveToAttribute(0);
  }

  /** From an element, this moves to its first attribute. */
  moveToNextAttribute(): boolean {
    const cursor = this.#cursor;
    if (cursor.attribute + 1 >= cursor.node.attributeCount) return false;
    cursor.attribute++;
    return true;
  }

  /** Moves from an attribute back to its element. */
  moveToElement(): boolean {
    const wasOnAttribute = this.#cursor.attribute >= 0;
    this.#cursor.attribute = -1;
    return wasOnAttribute;
  }

  /** The URI bound to a prefix here; `""` asks for the default namespace. */
  lookupNamespace(prefix: string): string | null {
    const { document, namespaces } = this.#cursor.parser;
    return document.xmlns ? (namespaces.lookup(prefix) ?? null) : null;
  }

  /** A reader of this element alone. Closing it leaves this one on the element's end tag. */
  readSubtree(): XmlReader {
    moves.requireElement(this.#cursor, "readSubtree");
    return new XmlReader(this.#cursor.subtree() as never);
  }

  /** Moves to the next node. Gives `false` at the end. */
  read(): boolean {
    const status = this.#cursor.next();
    return status === Status.Starved ? advance(this.#cursor) : status === Status.Node;
  }

  readAsync(): Promise<boolean> {
    try {
      const more = advanceAsync(this.#cursor);
      return more === true ? TRUE : more === false ? FALSE : more;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Moves to the node after this one and all that is in it. */
  skip(): void {
    run(this.#cursor, moves.skip(this.#cursor));
  }

  skipAsync(): Promise<void> {
    return runAsync(this.#cursor, moves.skip(this.#cursor));
  }

  /** Stays on, or moves to, an element, an end tag, or text that is not blank. */
  moveToContent(): XmlNodeType {
    return run(this.#cursor, moves.moveToContent(this.#cursor));
  }

  moveToContentAsync(): Promise<XmlNodeType> {
    return runAsync(this.#cursor, moves.moveToContent(this.#cursor));
  }

  /** Moves to the next element with this name as written, or with this local name and URI. */
  readToFollowing(name: string, namespaceURI?: string): boolean {
    return run(this.#cursor, moves.readToFollowing(this.#cursor, name, namespaceURI));
  }

  readToFollowingAsync(name: string, namespaceURI?: string): Promise<boolean> {
    return runAsync(this.#cursor, moves.readToFollowing(this.#cursor, name, namespaceURI));
  }

  /** As `readToFollowing`, but stops at this element's end tag. */
  readToDescendant(name: string, namespaceURI?: string): boolean {
    return run(this.#cursor, moves.readToDescendant(this.#cursor, name, namespaceURI));
  }

  readToDescendantAsync(name: string, namespaceURI?: string): Promise<boolean> {
    return runAsync(this.#cursor, moves.readToDescendant(this.#cursor, name, namespaceURI));
  }

  /** As `readToFollowing`, but among siblings only, and stops at the parent's end tag. */
  readToNextSibling(name: string, namespaceURI?: string): boolean {
    return run(this.#cursor, moves.readToNextSibling(this.#cursor, name, namespaceURI));
  }

  readToNextSiblingAsync(name: string, namespaceURI?: string): Promise<boolean> {
    return runAsync(this.#cursor, moves.readToNextSibling(this.#cursor, name, namespaceURI));
  }

  /** The content of this element as XML. Moves to the node after the element. */
  readInnerXml(): string {
    return run(this.#cursor, moves.readXml(this.#cursor, false));
  }

  readInnerXmlAsync(): Promise<string> {
    return runAsync(this.#cursor, moves.readXml(this.#cursor, false));
  }

  /** This element as XML. Moves to the node after it. */
  readOuterXml(): string {
    return run(this.#cursor, moves.readXml(this.#cursor, true));
  }

  readOuterXmlAsync(): Promise<string> {
    return runAsync(this.#cursor, moves.readXml(this.#cursor, true));
  }

  /** The text of an element that has no child elements. Moves to the node after it. */
  readElementContentAsString(): string {
    return run(this.#cursor, moves.readElementContentAsString(this.#cursor));
  }

  readElementContentAsStringAsync(): Promise<string> {
    return runAsync(this.#cursor, moves.readElementContentAsString(this.#cursor));
  }

  /** This element as a tree. Moves to the node after it. */
  readElement(): XmlElement {
    return run(this.#cursor, moves.readElement(this.#cursor));
  }

  readElementAsync(): Promise<XmlElement> {
    return runAsync(this.#cursor, moves.readElement(this.#cursor));
  }

  /** Closes the source. A subtree's reader leaves it open, and moves the outer reader to the end tag. */
  close(): void {
    run(this.#cursor, moves.close(this.#cursor));
  }

  closeAsync(): Promise<void> {
    return runAsync(this.#cursor, moves.close(this.#cursor));
  }

  /** Gives each node, also the one on which `skip()` or `readOuterXml()` left the cursor. Leaving the loop closes. */
  *[Symbol.iterator](): Generator<XmlNode, void, undefined> {
    const cursor = this.#cursor;
    try {
      while (cursor.takeUnseen() || advance(cursor)) yield snapshot(cursor.parser, cursor.top ?? 0);
    } finally {
      if (!this.eof) this.close();
    }
  }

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
