import type { Navigator } from "../path/evaluator/navigator.ts";
import type { TreeNode } from "./leaf.ts";

/** A tree that is kept in a form of its own. XPath reads that form, in which each node is a number. */
export interface NodeStore {
  readonly navigator: Navigator<number>;
  keyOf(node: TreeNode): number;
  nodesAt(keys: number[]): TreeNode[];
}
