import { namespacesIn, resolvePrefix } from "../parse/scope.ts";
import type { Navigator, Visit } from "../path/evaluator/navigator.ts";
import type { Named } from "../path/subject.ts";
import { childrenOf, indexIn, topLevelOf } from "./child-list.ts";
import { inDocumentOrder } from "./document-order.ts";
import type { Child, XmlElement } from "./element.ts";
import { isLeaf, type Leaf, stringValueOf, type TreeNode } from "./leaf.ts";
import { Markup } from "./markup.ts";

const isElement = (child: Child): child is XmlElement => typeof child !== "string" && !(child instanceof Markup);

function leafOf(child: string | Markup, owner: XmlElement, index: number, isOutside: boolean): Leaf {
  if (typeof child === "string") return { type: "text", owner, name: "#text", value: child, index };
  const { type, name, value } = child;
  return { type: type as Leaf["type"], owner, name: name || "#comment", value, index, isOutside };
}

const attributeOf = (owner: XmlElement, name: string, value: string): Leaf => ({
  type: "attribute",
  owner,
  name,
  value,
  index: 0,
});

function attributeName({ owner, name }: Leaf): Named {
  const colon = owner.tree.xmlns ? name.indexOf(":") : -1;
  if (colon <= 0) return { name, prefix: "", localName: name, namespaceURI: "" };
  const prefix = name.slice(0, colon);
  return { name, prefix, localName: name.slice(colon + 1), namespaceURI: resolvePrefix(owner.scope, prefix) ?? "" };
}

/** Visits a list from the index `from`, in either direction. */
function walkList(
  list: readonly Child[],
  owner: XmlElement,
  isOutside: boolean,
  from: number,
  direction: number,
  visit: Visit<TreeNode>,
  elementsOnly: boolean,
): boolean {
  for (let at = from; at >= 0 && at < list.length; at += direction) {
    const child = list[at];
    if (isElement(child) ? visit(child) : !elementsOnly && visit(leafOf(child, owner, at, isOutside))) return true;
  }
  return false;
}

function children(node: TreeNode, visit: Visit<TreeNode>, elementsOnly: boolean): boolean {
  if (!isLeaf(node))
    return walkList(elementsOnly ? node.content : childrenOf(node), node, false, 0, 1, visit, elementsOnly);
  return node.type === "document" && walkList(topLevelOf(node.owner), node.owner, true, 0, 1, visit, elementsOnly);
}

function descendants(node: TreeNode, visit: Visit<TreeNode>, elementsOnly: boolean): boolean {
  if (isLeaf(node))
    return children(node, (child) => visit(child) || descendants(child, visit, elementsOnly), elementsOnly);
  const levelOf = (owner: XmlElement) => ({ owner, list: elementsOnly ? owner.content : childrenOf(owner), at: 0 });
  for (const levels = [levelOf(node)]; levels.length > 0; ) {
    const level = levels[levels.length - 1];
    if (level.at === level.list.length) {
      levels.pop();
      continue;
    }
    const child = level.list[level.at++];
    if (isElement(child)) {
      if (visit(child)) return true;
      if (child.nodes.length > 0) levels.push(levelOf(child));
    } else if (!elementsOnly && visit(leafOf(child, level.owner, level.at - 1, false))) return true;
  }
  return false;
}

function siblings(node: TreeNode, direction: 1 | -1, visit: Visit<TreeNode>, elementsOnly: boolean): boolean {
  const isOutside = isLeaf(node) ? node.isOutside === true : !node.parent;
  const owner = isLeaf(node) ? node.owner : (node.parent ?? node);
  const list = isOutside ? topLevelOf(owner) : childrenOf(owner);
  const index = isLeaf(node) ? node.index : indexIn(list, node);
  return index >= 0 && walkList(list, owner, isOutside, index + direction, direction, visit, elementsOnly);
}

function parent(node: TreeNode): TreeNode | undefined {
  if (isLeaf(node) && node.type === "document") return undefined;
  const above = isLeaf(node) ? (node.isOutside ? undefined : node.owner) : node.parent;
  return above ?? { type: "document", owner: isLeaf(node) ? node.owner : node, name: "#document", value: "", index: 0 };
}

/** Reads `XmlElement`s for the XPath evaluator. An element that is not among its parent's children sorts after them. */
export const TREE_NAVIGATOR: Navigator<TreeNode> = {
  type: (node) => (isLeaf(node) ? node.type : "element"),
  name: (node) => node.name,
  named: (node) => (isLeaf(node) ? attributeName(node) : node),
  text: stringValueOf,
  parent,
  children,
  descendants,
  siblings,
  attributes: (owner: XmlElement) => owner.listAttributes().map(({ name, value }) => attributeOf(owner, name, value)),
  attribute(owner: XmlElement, name) {
    const value = owner.attr(name);
    return value === null ? undefined : attributeOf(owner, name, value);
  },
  namespaces: (owner: XmlElement) =>
    namespacesIn(owner.scope).map(([name, value], index) => ({ type: "namespace", owner, name, value, index })),
  language: (element: XmlElement) => element.scope.language,
  ids: (element: XmlElement) => [element.attr("xml:id"), element.attr("id")].filter((id) => id !== null),
  // An element gets its content all at once, when it is complete.
  keyOfTree: (root: XmlElement) => (root.isEmptyTag ? undefined : root),
  sort: inDocumentOrder,
};
