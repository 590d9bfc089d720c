import type { Child, XmlElement } from "./element.ts";
import { mergeText } from "./markup.ts";

/** Up to this many children, searching a list again is cheaper than caching. */
export const SHORT_LIST = 16;

// The caches are keyed by the list and not by its element, because an element's list may be replaced later.
const mergedLists = new WeakMap<readonly Child[], { length: number; merged: Child[] }>();
const indexes = new WeakMap<readonly Child[], Map<Child, number>>();

/** The children as XPath counts them: including comments and processing instructions, with adjacent text merged. */
export function childrenOf({ nodes, content }: XmlElement): readonly Child[] {
  if (nodes === content) return nodes;
  if (nodes.length <= SHORT_LIST) return mergeText(nodes, false);
  let known = mergedLists.get(nodes);
  if (known?.length !== nodes.length) {
    known = { length: nodes.length, merged: mergeText(nodes, false) };
    mergedLists.set(nodes, known);
  }
  return known.merged;
}

/** The children of the document around a root element. */
export function topLevelOf(root: XmlElement): readonly Child[] {
  const { before = [], after = [] } = root.tree;
  return [...before, root, ...after];
}

/**
 * An element's index in a list, in constant time after the first call. Returns the list's length if it is not found.
 */
export function indexIn(list: readonly Child[], element: XmlElement): number {
  const known = list.length > SHORT_LIST ? indexes.get(list)?.get(element) : undefined;
  if (known !== undefined && list[known] === element) return known;
  const index = list.indexOf(element);
  if (index < 0) return list.length;
  if (list.length > SHORT_LIST) {
    const indexByChild = new Map<Child, number>();
    for (let at = 0; at < list.length; at++) if (typeof list[at] !== "string") indexByChild.set(list[at], at);
    indexes.set(list, indexByChild);
  }
  return index;
}
