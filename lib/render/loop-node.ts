import { detach, dictionary } from "../base/strings.ts";
import { isTag } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import { nodeTypeOf, type XmlNode, type XmlNodeType } from "../reader/node.ts";
import type { XmlElement } from "../tree/element.ts";

/** The current node of a loop. One object is reused for the whole loop. */
export class LoopNode {
  nodeType: XmlNodeType = "None";
  name = "";
  localName = "";
  prefix = "";
  namespaceURI = "";
  depth = 0;
  isEmpty = false;
  /** The value, unless the node is a record. */
  text = "";
  attributeCount = 0;
  readonly attributeNames: string[] = [];
  readonly attributeValues: string[] = [];
  /** The index of the current attribute in an `Attributes` loop, or -1. */
  attribute = -1;
  /** Set in a loop over records. `ancestors` has the start tags of the record's ancestors. */
  record: XmlElement | undefined = undefined;
  ancestors: readonly XmlElement[] = [];
  /** Set while the element's content is not in memory: the paths and fields that can be evaluated without it. */
  streamedReads: ReadonlySet<unknown> | undefined = undefined;
  private kept: XmlNode | undefined = undefined;

  get value(): string {
    return this.record ? this.record.text : this.text;
  }

  /** Call this before reading the node. A subclass may wait until then to fill it. */
  load(): this {
    return this;
  }

  /** Copies the parser's current node. */
  takeNode(parser: Parser): void {
    const { node } = parser;
    const { name, kind } = node;
    const isSplit = parser.document.xmlns && isTag(kind);
    this.nodeType = nodeTypeOf(kind, parser);
    this.name = name.text;
    this.localName = isSplit ? name.localName : name.text;
    this.prefix = isSplit ? name.prefix : "";
    this.namespaceURI = parser.namespaceURI;
    this.depth = node.depth;
    this.isEmpty = node.isEmpty;
    this.text = node.value;
    this.attributeCount = node.attributeCount;
    for (let at = 0; at < node.attributeCount; at++) {
      this.attributeNames[at] = node.attributeName(at).text;
      this.attributeValues[at] = node.attributeValue(at);
    }
    this.kept = undefined;
  }

  takeText(text: string, depth: number): void {
    this.nodeType = "Text";
    this.name = this.localName = "#text";
    this.prefix = this.namespaceURI = "";
    this.depth = depth;
    this.isEmpty = false;
    this.text = text;
    this.attributeCount = 0;
    this.kept = undefined;
  }

  takeRecord(record: XmlElement, depth: number, ancestors: readonly XmlElement[]): void {
    this.nodeType = "Element";
    this.name = record.name;
    this.localName = record.localName;
    this.prefix = record.prefix;
    this.namespaceURI = record.namespaceURI;
    this.depth = depth;
    this.isEmpty = record.isEmptyTag;
    this.record = record;
    this.ancestors = ancestors;
    this.attributeCount = 0;
    for (const name in record.attributes) {
      this.attributeNames[this.attributeCount] = name;
      this.attributeValues[this.attributeCount++] = record.attributes[name];
    }
    this.kept = undefined;
  }

  attributeNamed(name: string): string | null {
    for (let at = 0; at < this.attributeCount; at++)
      if (this.attributeNames[at] === name) return this.attributeValues[at];
    return null;
  }

  snapshot(): XmlNode {
    if (this.kept) return this.kept;
    const { nodeType, name, localName, prefix, namespaceURI, depth, isEmpty: isEmptyElement } = this;
    const attributes = dictionary<string>();
    for (let at = 0; at < this.attributeCount; at++)
      attributes[this.attributeNames[at]] = detach(this.attributeValues[at]);
    const value = detach(this.value);
    this.kept = { nodeType, name, localName, prefix, namespaceURI, value, depth, isEmptyElement, attributes };
    return this.kept;
  }
}
