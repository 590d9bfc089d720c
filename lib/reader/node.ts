import { detach } from "../base/strings.ts";
import { isTag, Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import { NO_ATTRIBUTES } from "../tree/element.ts";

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

/** A node as plain data. It stays valid when the reading goes on. */
export interface XmlNode {
  readonly nodeType: XmlNodeType;
  readonly name: string;
  readonly localName: string;
  readonly prefix: string;
  readonly namespaceURI: string;
  readonly value: string;
  readonly depth: number;
  readonly isEmptyElement: boolean;
  /** In document order. The object has no prototype. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** In the order of `Kind`. */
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
