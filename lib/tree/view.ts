import { type Child, melt, rootOf, type XmlElement } from "./element.ts";
import { elementOf, isLeaf, type Leaf, type TreeNode } from "./leaf.ts";

export const NODE_TYPES = {
  attribute: 2,
  text: 3,
  "processing-instruction": 7,
  comment: 8,
  document: 9,
  namespace: 13,
};

export type AttributeList = View[] & { item(index: number): View };

export interface ViewSource {
  viewOf(node: TreeNode): View;
}

/** A node of our tree in the shape of the DOM, as far as the `xpath` package looks at one. */
export class View {
  readonly nodeType: number;
  readonly nodeName: string;
  localName: string | null = null;
  prefix: string | null = null;
  namespaceURI: string | null = null;
  readonly nodeValue: string | null;
  parentNode: View | null = null;
  ownerElement: View | null = null;
  readonly childNodes: View[] = [];
  previousSibling: View | null = null;
  nextSibling: View | null = null;
  #attributes: AttributeList | undefined;

  /** `order` is the node's place in the document, which makes comparing two take constant time. */
  constructor(
    readonly node: TreeNode,
    readonly order: number,
    readonly ownerDocument: View | null,
  ) {
    this.nodeType = isLeaf(node) ? NODE_TYPES[node.type] : 1;
    this.nodeName = node.name;
    this.nodeValue = isLeaf(node) ? node.value : null;
    if (!isLeaf(node)) this.setName(node);
  }

  get firstChild(): View | null {
    return this.childNodes[0] ?? null;
  }

  get documentElement(): View | undefined {
    return this.childNodes.find(({ nodeType }) => nodeType === 1);
  }

  get name(): string {
    return this.nodeName;
  }

  get target(): string {
    return this.nodeName;
  }

  get value(): string | null {
    return this.nodeValue;
  }

  get attributes(): AttributeList | null {
    const { node: owner } = this;
    if (isLeaf(owner) || this.#attributes) return this.#attributes ?? null;
    const list = owner.listAttributes().map((attribute, index, { length }) => {
      const leaf: Leaf = { type: "attribute", owner, name: attribute.name, value: attribute.value, index: 0 };
      const view = new View(leaf, this.order + (index + 1) / (length + 1), this.ownerDocument);
      view.ownerElement = this;
      view.setName(attribute);
      return view;
    });
    this.#attributes = Object.assign(list, { item: (index: number) => list[index] });
    return this.#attributes;
  }

  getAttribute(name: string): string | null {
    return isLeaf(this.node) ? null : this.node.attr(name);
  }

  getAttributeNS(uri: string | null, localName: string): string | null {
    return this.attributes?.find((one) => one.namespaceURI === uri && one.localName === localName)?.value ?? null;
  }

  compareDocumentPosition(other: { order?: number; ownerElement?: View }): number {
    return (other.order ?? other.ownerElement?.order ?? 0) < this.order ? 2 : 4;
  }

  private setName({
    localName,
    prefix,
    namespaceURI,
  }: Pick<XmlElement, "localName" | "prefix" | "namespaceURI">): void {
    this.localName = localName;
    this.prefix = prefix || null;
    this.namespaceURI = namespaceURI || null;
  }
}

function leafOf(child: Exclude<Child, XmlElement>, owner: XmlElement, index: number, isOutside: boolean): Leaf {
  if (typeof child === "string") return { type: "text", owner, name: "#text", value: child, index };
  const { type, name, value } = child;
  return { type: type as Leaf["type"], owner, name: name || "#comment", value, index, isOutside };
}

type Views = Map<XmlElement, View>;

function build(root: XmlElement): Views {
  const views: Views = new Map();
  const document = new View({ type: "document", owner: root, name: "#document", value: "", index: 0 }, 0, null);
  const { before = [], after = [] } = root.tree;
  const levels = [{ parent: document, owner: root, children: [...before, root, ...after] as Child[] }];
  for (let order = 1; levels.length > 0; order++) {
    const { parent, owner, children } = levels[levels.length - 1];
    const index = parent.childNodes.length;
    const child = children[index];
    if (child === undefined) {
      levels.pop();
      continue;
    }
    const isElement = typeof child !== "string" && !("type" in child);
    const view = new View(isElement ? child : leafOf(child, owner, index, parent === document), order, document);
    view.parentNode = parent;
    view.previousSibling = parent.childNodes[index - 1] ?? null;
    if (view.previousSibling) view.previousSibling.nextSibling = view;
    parent.childNodes.push(view);
    if (!isElement) continue;
    views.set(child, view);
    levels.push({ parent: view, owner: child, children: melt(child.nodes, false) });
  }
  return views;
}

const viewsByRoot = new WeakMap<XmlElement, Views>();

/** The view of a node. The first call for a tree builds the views of all of it. */
export function viewOf(node: TreeNode): View {
  const element = elementOf(node);
  if (element.tree.views) return element.tree.views.viewOf(node);
  const root = rootOf(element);
  const views = viewsByRoot.get(root) ?? build(root);
  viewsByRoot.set(root, views);
  const view = views.get(element) as View;
  if (!isLeaf(node) || node.type === "namespace") return view;
  if (node.type === "attribute") return view.attributes?.find(({ name }) => name === node.name) ?? view;
  const parent = node.isOutside || node.type === "document" ? (view.ownerDocument as View) : view;
  return node.type === "document" ? parent : (parent.childNodes[node.index] ?? parent);
}

/** Sorts nodes and drops repeats. Nodes of different trees keep the order in which their trees come up. */
export function inDocumentOrder(nodes: TreeNode[]): TreeNode[] {
  const byDocument = new Map<View, Set<View>>();
  for (const view of nodes.map(viewOf)) {
    const document = view.ownerDocument ?? view;
    byDocument.set(document, (byDocument.get(document) ?? new Set()).add(view));
  }
  return [...byDocument.values()].flatMap((views) =>
    [...views].sort((a, b) => a.order - b.order).map(({ node }) => node),
  );
}
