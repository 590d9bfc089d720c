import { isLeaf, type NodeStore, type TreeNode } from "../../tree/leaf.ts";
import type { StoredElement, StoredTree } from "./stored-element.ts";
import { DOCUMENT, ENTRIES_PER_NODE, namespaceIndex, namespaceKey, TableNavigator } from "./table-navigator.ts";

/** Converts between the rows that XPath works on and the nodes that its callers know. */
export class TableStore implements NodeStore {
  readonly navigator: TableNavigator;
  private readonly childLists = new Map<number, number[]>();

  constructor(private readonly tree: StoredTree) {
    this.navigator = new TableNavigator(tree);
  }

  keyOf(node: TreeNode): number {
    if (!isLeaf(node)) return (node as unknown as StoredElement).row;
    if (node.type === "document") return DOCUMENT;
    const owner = this.keyOf(node.owner);
    if (node.type === "namespace") return namespaceKey(owner, node.index);
    return (
      (node.type === "attribute" ? this.navigator.attribute(owner, node.name) : this.childrenOf(owner)[node.index]) ??
      owner
    );
  }

  nodesAt(keys: number[]): TreeNode[] {
    this.navigator.checkSize(ENTRIES_PER_NODE * keys.length);
    return keys.map((key) => this.nodeAt(key));
  }

  private nodeAt(key: number): TreeNode {
    const { navigator, tree } = this;
    const type = navigator.type(key);
    if (type === "element") return tree.elementAt(key);
    if (type === "document") return { type, owner: tree.elementAt(0), name: "#document", value: "", index: 0 };
    const parent = navigator.parent(key) as number;
    const name = type === "text" || type === "comment" ? `#${type}` : navigator.name(key);
    const index = type === "attribute" ? 0 : type === "namespace" ? namespaceIndex(key) : this.indexOf(key, parent);
    return { type, owner: tree.elementAt(parent), name, value: navigator.text(key), index };
  }

  private childrenOf(parent: number): number[] {
    const known = this.childLists.get(parent);
    if (known) return known;
    const rows: number[] = [];
    this.navigator.children(parent, (row) => rows.push(row) < 0, false);
    this.childLists.set(parent, rows);
    return rows;
  }

  private indexOf(row: number, parent: number): number {
    const rows = this.childrenOf(parent);
    let [low, high] = [0, rows.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rows[middle] < row) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
