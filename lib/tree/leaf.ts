import type { Navigator } from "../path/evaluator/navigator.ts";
import type { XmlElement } from "./element.ts";

/** A tree node that is not an element. It is created each time it is selected, so it cannot be compared by identity. */
export interface Leaf {
  readonly type: "attribute" | "text" | "comment" | "processing-instruction" | "namespace" | "document";
  /**
   * The element that contains it. For the document, and for a node outside the root element, this is the root element.
   */
  readonly owner: XmlElement;
  readonly name: string;
  readonly value: string;
  /** Its index among its parent's children, as XPath counts them. */
  readonly index: number;
  readonly isOutside?: boolean;
}

export type TreeNode = XmlElement | Leaf;

export function isLeaf(node: TreeNode): node is Leaf {
  return "owner" in node;
}

/** XPath's string value. */
export function stringValueOf(node: TreeNode): string {
  return !isLeaf(node) ? node.text : node.type === "document" ? node.owner.text : node.value;
}

export const elementOf = (node: TreeNode): XmlElement => (isLeaf(node) ? node.owner : node);

export const ownText = (element: XmlElement): string =>
  element.content.filter((child) => typeof child === "string").join("");

export function rootOf(element: XmlElement): XmlElement {
  let root = element;
  while (root.parent) root = root.parent;
  return root;
}

/** A tree that is stored in its own format. XPath reads that format directly, with a number for each node. */
export interface NodeStore {
  readonly navigator: Navigator<number>;
  keyOf(node: TreeNode): number;
  nodesAt(keys: number[]): TreeNode[];
}
