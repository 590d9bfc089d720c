import { isQualifiedName } from "../base/characters.ts";
import { childrenOf, indexIn, SHORT_LIST, topLevelOf } from "./child-list.ts";
import type { Child, XmlElement } from "./element.ts";
import { isLeaf, type TreeNode } from "./leaf.ts";

/** Each child's position among the siblings that match the same node test, and the number of matches of each test. */
interface SiblingCounts {
  byName: number[];
  byType: number[];
  totals: Map<string, number>;
}

const countsByList = new WeakMap<readonly Child[], SiblingCounts>();

function siblingCountsOf(list: readonly Child[]): SiblingCounts {
  const known = countsByList.get(list);
  if (known?.byType.length === list.length) return known;
  const totals = new Map<string, number>();
  const count = (test: string): number => totals.set(test, (totals.get(test) ?? 0) + 1).get(test) as number;
  const counts: SiblingCounts = { byName: [], byType: [], totals };
  for (const child of list) {
    const isElement = typeof child !== "string" && !("type" in child);
    counts.byName.push(isElement && child.name !== "*" ? count(child.name) : 0);
    counts.byType.push(count(isElement ? "*" : `${typeof child === "string" ? "text" : child.type}()`));
  }
  if (list.length > SHORT_LIST) countsByList.set(list, counts);
  return counts;
}

function stepTo(element: XmlElement): string {
  const { name, prefix, parent, tree } = element;
  // If the caller has bound the prefix, it may refer to a different namespace in a path.
  const test = isQualifiedName(name) && !tree.bindings.namespaces?.[prefix] ? name : "*";
  const list = parent ? childrenOf(parent) : [];
  const { byName, byType, totals } = siblingCountsOf(list);
  const position = (test === "*" ? byType : byName)[indexIn(list, element)];
  return position && totals.get(test) !== 1 ? `/${test}[${position}]` : `/${test}`;
}

/** An XPath that finds exactly this node. */
export function pathTo(node: TreeNode): string {
  if (!isLeaf(node)) {
    let path = "";
    for (let element: XmlElement | undefined = node; element; element = element.parent) path = stepTo(element) + path;
    return path;
  }
  const { type, owner, name, index, isOutside } = node;
  if (type === "document") return "/";
  if (type === "attribute") return `${pathTo(owner)}/@${name}`;
  if (type === "namespace") return `${pathTo(owner)}/namespace::${name || "*[not(name())]"}`;
  const position = siblingCountsOf(isOutside ? topLevelOf(owner) : childrenOf(owner)).byType[index] ?? 1;
  return `${isOutside ? "" : pathTo(owner)}/${type}()[${position}]`;
}
