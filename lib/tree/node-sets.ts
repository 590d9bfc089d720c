// The `xpath` package searches a node set for each node that it adds, and sorts one by building a tree. For every
// test on a long list, such as `entry[last()]`, that takes quadratic time. Our views know their place in the document,
// so a set of them can be a sorted list. Sets of any other nodes, such as another library's, are left as they are.

import type { View } from "./view.ts";

interface NodeSet {
  nodes: unknown[];
  size: number;
  tree: unknown;
  addArray(nodes: unknown[]): void;
  toArray(): unknown[];
  first(): unknown;
}

const adapted = new WeakSet<object>();

const isView = (node: unknown): node is View => typeof (node as View).order === "number" && "node" in (node as View);

function isSorted(nodes: unknown[]): boolean {
  return nodes.every((node, at) => isView(node) && (at === 0 || (nodes[at - 1] as View).order < node.order));
}

/** Takes the prototype of the package's node sets. */
export function keepViewsSorted(prototype: object): void {
  if (adapted.has(prototype)) return;
  adapted.add(prototype);
  const { addArray, toArray, first } = prototype as NodeSet;
  Object.assign(prototype, {
    addArray(this: NodeSet, added: unknown[]): void {
      if (added.length < 2 || !added.every(isView) || !this.nodes.every(isView)) {
        addArray.call(this, added);
        return;
      }
      const all = this.nodes.concat(added) as View[];
      this.nodes = isSorted(all)
        ? all
        : all.sort((a, b) => a.order - b.order).filter((view, at) => view !== all[at - 1]);
      this.size = this.nodes.length;
      this.tree = null;
    },
    toArray(this: NodeSet): unknown[] {
      return isSorted(this.nodes) ? this.nodes.slice() : toArray.call(this);
    },
    first(this: NodeSet): unknown {
      return this.size > 0 && isSorted(this.nodes) ? this.nodes[0] : first.call(this);
    },
  });
}
