import type { Named } from "../subject.ts";

export type NodeType =
  "document" | "element" | "attribute" | "namespace" | "text" | "comment" | "processing-instruction";

/** Takes a node, and returns true to end the walk. */
export type Visit<N> = (node: N) => boolean;

/**
 * How the evaluator reads a tree whose nodes are of type `N`. An element is always the same value; other nodes need
 * not be. A walk returns whether `visit` ended it, and with `elementsOnly` visits nothing but elements.
 */
export interface Navigator<N> {
  type(node: N): NodeType;
  /** As written. It is the target of an instruction, and the prefix of a namespace node. */
  name(node: N): string;
  /** The parts of the name of an element or attribute. */
  named(node: N): Named;
  /** The string value. */
  text(node: N): string;
  parent(node: N): N | undefined;
  children(node: N, visit: Visit<N>, elementsOnly: boolean): boolean;
  /** In document order, and without recursion. */
  descendants(node: N, visit: Visit<N>, elementsOnly: boolean): boolean;
  /** The nearest first. It is never asked of an attribute, a namespace node or the document. */
  siblings(node: N, direction: 1 | -1, visit: Visit<N>, elementsOnly: boolean): boolean;
  /** Without namespace declarations. */
  attributes(element: N): N[];
  attribute(element: N, name: string): N | undefined;
  namespaces(element: N): N[];
  /** The `xml:lang` in force at an element, or `""`. */
  language(element: N): string;
  /** The values by which id() finds an element. */
  ids(element: N): string[];
  /** In document order and without repeats. It may reuse the list. */
  sort(nodes: N[]): N[];
  /** May throw if a list of this many nodes cannot fit in memory. An entry of a set or a map counts as several. */
  checkSize?(nodes: number): void;
}
