import { isQualifiedName } from "../base/characters.ts";
import type { XmlElement } from "./element.ts";
import { isLeaf, type TreeNode } from "./leaf.ts";
import { viewOf } from "./view.ts";

function stepTo(element: XmlElement): string {
  const { name, prefix, parent, tree } = element;
  // A prefix that the caller has bound may mean something else in a path.
  const test = isQualifiedName(name) && !tree.bindings.namespaces?.[prefix] ? name : "*";
  const alike = parent?.children.filter((child) => test === "*" || child.name === name) ?? [];
  return alike.length > 1 ? `/${test}[${alike.indexOf(element) + 1}]` : `/${test}`;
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
  if (type === "attribute" || type === "namespace")
    return `${pathTo(owner)}/${type === "attribute" ? "@" : "namespace::"}${name}`;
  const view = viewOf(node);
  const before = view.parentNode?.childNodes.slice(0, index).filter(({ nodeType }) => nodeType === view.nodeType) ?? [];
  return `${isOutside ? "" : pathTo(owner)}/${type}()[${before.length + 1}]`;
}
