import { detach } from "../base/strings.ts";
import { isTag, Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import { NO_ATTRIBUTES } from "../tree/element.ts";

/**
 * The type of a node, with the names of .NET's `XmlNodeType`. `"None"` means that there is no current node.
 * `"SignificantWhitespace"` is whitespace inside `xml:space="preserve"`.
 */
export type XmlNodeType =
  | "None"
  | "Element"
  | "EndElement"
  | "Attribute"
  | "Text"
  | "CDATA"
  | "Whitespace"
  | "SignificantWhitespace"
  | "Comment"
  | "ProcessingInstruction"
  | "XmlDeclaration"
  | "DocumentType";

/** A node as plain data, yielded by iterating over an `XmlReader`. It stays valid after the reader moves on. */
export interface XmlNode {
  /** The type of the node, such as `"Element"` or `"Text"`. */
  readonly nodeType: XmlNodeType;
  /** The name as written, including its prefix, or `""` for a node without a name. */
  readonly name: string;
  /** The name without its prefix. */
  readonly localName: string;
  /** The namespace prefix, or `""` if there is none. */
  readonly prefix: string;
  /** The namespace URI, or `""` if the node is in no namespace. */
  readonly namespaceURI: string;
  /** The text of the node, or `""` for an element or an end tag. */
  readonly value: string;
  /** The nesting depth. The root element, or the top element of a subtree reader, has depth 0. */
  readonly depth: number;
  /** Whether this is an empty element such as `<a/>`. No `EndElement` node follows an empty element. */
  readonly isEmptyElement: boolean;
  /** The attribute values by name as written, in document order. The object has no prototype. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** The public node type for each `Kind`. */
const NODE_TYPES: Readonly<Record<Kind, XmlNodeType>> = {
  [Kind.None]: "None",
  [Kind.Element]: "Element",
  [Kind.EndElement]: "EndElement",
  [Kind.Text]: "Text",
  [Kind.Whitespace]: "Whitespace",
  [Kind.CData]: "CDATA",
  [Kind.Comment]: "Comment",
  [Kind.Instruction]: "ProcessingInstruction",
  [Kind.Declaration]: "XmlDeclaration",
  [Kind.DocumentType]: "DocumentType",
  [Kind.Reference]: "None",
};

/** @internal */
export function nodeTypeOf(kind: Kind, parser: Parser): XmlNodeType {
  return kind === Kind.Whitespace && parser.namespaces.scope.space === "preserve"
    ? "SignificantWhitespace"
    : NODE_TYPES[kind];
}

/** @internal */
export function snapshot(parser: Parser, baseDepth: number): XmlNode {
  const { node } = parser;
  const { name, kind } = node;
  const isSplit = parser.document.xmlns && isTag(kind);
  return {
    nodeType: nodeTypeOf(kind, parser),
    name: name.text,
    localName: isSplit ? name.localName : name.text,
    prefix: isSplit ? name.prefix : "",
    namespaceURI: parser.namespaceURI,
    value: detach(node.value),
    depth: node.depth - baseDepth,
    isEmptyElement: node.isEmpty,
    attributes: node.attributeCount === 0 ? NO_ATTRIBUTES : node.copyAttributes(),
  };
}
