import type { Named } from "../subject.ts";

export type NodeType =
  "document" | "element" | "attribute" | "namespace" | "text" | "comment" | "processing-instruction";

/** Called for each node. Returns true to stop the traversal. */
export type Visit<N> = (node: N) => boolean;

/**
 * How the evaluator reads a tree whose nodes are of type `N`. An element must always be represented by the same value;
 * other nodes need not be. Traversal methods return whether `visit` stopped them, and with `elementsOnly` visit only
 * elements.
 */
export interface Navigator<N> {
  type(node: N): NodeType;
  /** The name as written. For a processing instruction this is the target, and for a namespace node the prefix. */
  name(node: N): string;
  /** The parts of the name of an element or attribute. */
  named(node: N): Named;
  /** The string value. */
  text(node: N): string;
  parent(node: N): N | undefined;
  children(node: N, visit: Visit<N>, elementsOnly: boolean): boolean;
  /** In document order, and without recursion. */
  descendants(node: N, visit: Visit<N>, elementsOnly: boolean): boolean;
  /** Nearest first. Never called for an attribute, a namespace node or the document. */
  siblings(node: N, direction: 1 | -1, visit: Visit<N>, elementsOnly: boolean): boolean;
  /** Without namespace declarations. */
  attributes(element: N): N[];
  attribute(element: N, name: string): N | undefined;
  namespaces(element: N): N[];
  /** The `xml:lang` that applies to an element, or `""`. */
  language(element: N): string;
  /** The values by which id() finds an element. */
  ids(element: N): string[];
  /** An object that stands for the tree below this root element, if that tree will not change. */
  keyOfTree?(root: N): object | undefined;
  /** Sorts into document order and removes duplicates. May reuse the array. */
  sort(nodes: N[]): N[];
  /** May throw if a list of this many nodes cannot fit in memory. An entry of a set or a map counts as several. */
  checkSize?(nodes: number): void;
}
