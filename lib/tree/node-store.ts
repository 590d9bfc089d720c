import type { Navigator } from "../path/evaluator/navigator.ts";
import type { TreeNode } from "./leaf.ts";

/** A tree that is stored in its own format. XPath reads that format directly, with a number for each node. */
export interface NodeStore {
  readonly navigator: Navigator<number>;
  keyOf(node: TreeNode): number;
  nodesAt(keys: number[]): TreeNode[];
}
