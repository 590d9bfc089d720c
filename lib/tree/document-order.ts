import { childrenOf, indexIn } from "./child-list.ts";
import type { XmlElement } from "./element.ts";
import { elementOf, isLeaf, type Leaf, type TreeNode } from "./leaf.ts";

/** A node that is being sorted, or an element above one. */
interface Branch {
  readonly node: TreeNode;
  isWanted: boolean;
  below: Branch[] | undefined;
  rank: number;
}

/**
 * Sort keys outside the range of child indexes. Namespace nodes come first, then attributes, then children. The
 * document and the nodes outside the root element sort before or after all of those.
 */
const enum Rank {
  Document = -4e9,
  BeforeRoot = -3e9,
  Self = -2.5e9,
  Namespace = -2e9,
  Attribute = -1e9,
  AfterRoot = 4e9,
}

function rankOfLeaf({ type, owner, name, index, isOutside }: Leaf): number {
  if (type === "document") return Rank.Document;
  if (type === "namespace") return Rank.Namespace + index;
  if (type === "attribute") return Rank.Attribute + Object.keys(owner.attributes).indexOf(name);
  return isOutside ? index + (index < (owner.tree.before?.length ?? 0) ? Rank.BeforeRoot : Rank.AfterRoot) : index;
}

/** Links the nodes to their roots, and returns the roots in order of first appearance. */
function branchesOf(nodes: readonly TreeNode[]): Branch[] {
  const roots: Branch[] = [];
  const known = new Map<TreeNode, Branch>();
  for (const node of nodes) {
    const met = known.get(node);
    if (met) {
      met.isWanted = true;
      continue;
    }
    let branch: Branch | undefined = { node, isWanted: true, below: undefined, rank: 0 };
    while (branch) {
      const current: TreeNode = branch.node;
      if (!isLeaf(current)) known.set(current, branch);
      const parent: XmlElement | undefined = isLeaf(current) ? current.owner : current.parent;
      const above: Branch | undefined = parent && known.get(parent);
      if (!parent) roots.push(branch);
      else if (above?.below) above.below.push(branch);
      else if (above) above.below = [branch];
      branch = parent && !above ? { node: parent, isWanted: false, below: [branch], rank: 0 } : undefined;
    }
  }
  return roots;
}

/** The branches directly below an element, plus the element itself if it is wanted, sorted and without duplicates. */
function ordered({ node, isWanted, below = [] }: Branch): Branch[] {
  if (isWanted) below.push({ node, isWanted, below: undefined, rank: Rank.Self });
  if (below.length < 2) return below;
  const children = childrenOf(node as XmlElement);
  for (const branch of below) {
    if (branch.node !== node)
      branch.rank = isLeaf(branch.node) ? rankOfLeaf(branch.node) : indexIn(children, branch.node);
  }
  below.sort((a, b) => a.rank - b.rank);
  return below.filter((branch, at) => !isLeaf(branch.node) || branch.rank !== below[at - 1]?.rank);
}

/**
 * Sorts nodes into document order and removes duplicates. Different trees are ordered by first appearance. Only the
 * nodes and their ancestors are visited, so sorting a few nodes of a large tree is cheap.
 */
export function inDocumentOrder(nodes: readonly TreeNode[]): TreeNode[] {
  if (nodes.length < 2) return [...nodes];
  const { store } = elementOf(nodes[0]).tree;
  if (store) return store.nodesAt(store.navigator.sort(nodes.map((node) => store.keyOf(node))));
  const sorted: TreeNode[] = [];
  const stack = branchesOf(nodes).reverse();
  for (let branch = stack.pop(); branch; branch = stack.pop()) {
    if (!branch.below) sorted.push(branch.node);
    else for (const next of ordered(branch).reverse()) stack.push(next);
  }
  return sorted;
}
