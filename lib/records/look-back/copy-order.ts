import { childrenOf } from "../../tree/child-list.ts";
import { XmlElement } from "../../tree/element.ts";
import { isLeaf, type TreeNode } from "../../tree/leaf.ts";

type OrderOf = (element: XmlElement) => number;

const isElement = (child: unknown): child is XmlElement => child instanceof XmlElement;

/** A node's place: the last start tag at or before it, and then where it is between that tag and the next. */
function placeOf(node: TreeNode, orderOf: OrderOf): number[] {
  if (!isLeaf(node)) return [orderOf(node), 0, 0, 0];
  const { type, owner, name, index } = node;
  if (type === "document") return [-1, 0, 0, 0];
  if (type === "namespace") return [orderOf(owner), 1, 0, index];
  if (type === "attribute") return [orderOf(owner), 2, 0, Object.keys(owner.attributes).indexOf(name)];
  const siblings = childrenOf(owner);
  let before = index - 1;
  while (before >= 0 && !isElement(siblings[before])) before--;
  let [last, endTags] = [owner, 0];
  for (let inner: unknown = siblings[before]; isElement(inner); inner = inner.content.findLast(isElement)) {
    last = inner;
    endTags++;
  }
  return [orderOf(last), 3, endTags, index];
}

/** Sorts nodes that come from several copies of a document's elements into document order, and removes duplicates. */
export function inOrderOfCopies(nodes: readonly TreeNode[], orderOf: OrderOf): TreeNode[] {
  const compare = (a: number[], b: number[]): number => a[0] - b[0] || a[1] - b[1] || a[2] - b[2] || a[3] - b[3];
  const placed = nodes
    .map((node) => ({ node, place: placeOf(node, orderOf) }))
    .sort((a, b) => compare(a.place, b.place));
  // Of two copies, one may be only a start tag, but then no text is read from either.
  return placed
    .filter(({ place }, at) => at === 0 || compare(place, placed[at - 1].place) !== 0)
    .map(({ node }) => node);
}
