import { Kind } from "../../parse/kind.ts";
import { nameOf } from "../../parse/names.ts";
import { resolvePrefix } from "../../parse/scope.ts";
import { elementOf, isLeaf, type Leaf, type TreeNode } from "../../tree/leaf.ts";
import { type AttributeList, NODE_TYPES, type View, type ViewSource } from "../../tree/view.ts";
import { Flag, PAGE_BITS, PAGE_ROWS, ROW_MASK } from "./node-table.ts";
import type { StoredElement, StoredTree } from "./stored-element.ts";

const DOCUMENT = -1;

/** The views of a table's rows. Each is made when it is first reached, and is the same object from then on. */
export class StoredViews implements ViewSource {
  readonly document: StoredView = new StoredView(this, DOCUMENT);
  private readonly pages: StoredView[][] = [];
  private readonly childLists = new Map<number, StoredView[]>();

  constructor(readonly tree: StoredTree) {}

  at(row: number): StoredView {
    if (row === DOCUMENT) return this.document;
    this.pages[row >> PAGE_BITS] ??= new Array(PAGE_ROWS);
    const page = this.pages[row >> PAGE_BITS];
    if (!page[row & ROW_MASK]) {
      this.tree.count(1);
      page[row & ROW_MASK] = new StoredView(this, row);
    }
    return page[row & ROW_MASK];
  }

  /** The first child of `parent` at or after a row. XPath has no empty text, which a CDATA section can be. */
  childFrom(parent: number, from: number): StoredView | null {
    const { table } = this.tree;
    const end = table.next(parent);
    let row = from;
    while (row < end && table.kind(row) === Kind.CData && table.value(row) === "") row++;
    return row < end ? this.at(row) : null;
  }

  childrenOf(parent: StoredView): StoredView[] {
    let children = this.childLists.get(parent.order);
    if (!children) {
      children = [];
      for (let child = parent.firstChild; child; child = child.nextSibling) children.push(child);
      this.tree.count(4);
      this.childLists.set(parent.order, children);
    }
    return children;
  }

  viewOf(node: TreeNode): View {
    const view = this.at((elementOf(node) as unknown as StoredElement).row);
    if (!isLeaf(node) || node.type === "namespace") return view as unknown as View;
    if (node.type === "attribute") return view.attributes?.find(({ name }) => name === node.name) as View;
    return (node.type === "document" ? this.document : view.childNodes[node.index]) as unknown as View;
  }
}

type ReadByXPath = Omit<View, "parentNode" | "ownerElement" | "ownerDocument" | `${string}${"Child" | "Sibling"}`>;

/** A row in the shape of a `View`. Texts and CDATA sections that touch are one node, at the row of the first. */
class StoredView implements Omit<ReadByXPath, "childNodes" | "documentElement"> {
  constructor(
    private readonly views: StoredViews,
    /** Its row. */
    readonly order: number,
  ) {}

  private get type(): Leaf["type"] | "element" {
    if (this.order === DOCUMENT) return "document";
    const { table } = this.views.tree;
    const kind = table.kind(this.order);
    if (kind === Kind.Element) return "element";
    if (table.has(this.order, Flag.Attribute)) return "attribute";
    return kind === Kind.Comment ? "comment" : kind === Kind.Instruction ? "processing-instruction" : "text";
  }

  private get isNamed(): boolean {
    const { type } = this;
    return type === "element" || type === "attribute";
  }

  private get parentRow(): number {
    return this.views.tree.table.parent(this.order);
  }

  get node(): TreeNode {
    const { type, views, order } = this;
    if (type === "element") return views.tree.elementAt(order);
    const owner = views.tree.elementAt(type === "document" ? 0 : this.parentRow);
    const index = this.parentNode?.childNodes.indexOf(this) ?? 0;
    return { type, owner, name: this.nodeName, value: this.nodeValue as string, index };
  }

  get nodeType(): number {
    const { type } = this;
    return type === "element" ? 1 : NODE_TYPES[type];
  }

  get nodeName(): string {
    const { type } = this;
    const hasNoName = type === "document" || type === "text" || type === "comment";
    return hasNoName ? `#${type}` : this.views.tree.table.name(this.order);
  }

  get name(): string {
    return this.nodeName;
  }

  get target(): string {
    return this.nodeName;
  }

  get localName(): string | null {
    return this.isNamed ? nameOf(this.nodeName).localName : null;
  }

  get prefix(): string | null {
    return (this.isNamed && nameOf(this.nodeName).prefix) || null;
  }

  get namespaceURI(): string | null {
    const { prefix } = this;
    if (!prefix && this.type !== "element") return null;
    return resolvePrefix(this.views.tree.scopeAt(this.order), prefix ?? "") || null;
  }

  get nodeValue(): string | null {
    const { type, order } = this;
    const { table } = this.views.tree;
    if (type !== "text") return type === "element" ? null : type === "document" ? "" : table.value(order);
    let text = "";
    for (let row = order, end = this.afterText(); row < end; row++) text += table.value(row);
    return text;
  }

  get value(): string | null {
    return this.nodeValue;
  }

  get ownerDocument(): StoredView | null {
    return this.order === DOCUMENT ? null : this.views.document;
  }

  get documentElement(): StoredView {
    return this.views.at(0);
  }

  get ownerElement(): StoredView | null {
    return this.type === "attribute" ? this.views.at(this.parentRow) : null;
  }

  get parentNode(): StoredView | null {
    const { type } = this;
    return type === "document" || type === "attribute" ? null : this.views.at(this.parentRow);
  }

  get childNodes(): StoredView[] {
    return this.views.childrenOf(this);
  }

  get firstChild(): StoredView | null {
    const { type, views, order } = this;
    if (type === "document") return views.at(0);
    return type === "element" ? views.childFrom(order, views.tree.table.contentOf(order)) : null;
  }

  get nextSibling(): StoredView | null {
    const { type, views, order } = this;
    if (order <= 0 || type === "attribute") return null;
    return views.childFrom(this.parentRow, type === "text" ? this.afterText() : views.tree.table.next(order));
  }

  get previousSibling(): StoredView | null {
    const siblings = this.parentNode?.childNodes ?? [];
    let [low, high] = [0, siblings.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (siblings[middle].order < this.order) low = middle + 1;
      else high = middle;
    }
    return siblings[low - 1] ?? null;
  }

  /** Namespace declarations are left out, as XPath has it. */
  get attributes(): AttributeList | null {
    if (this.type !== "element") return null;
    const { table } = this.views.tree;
    const list: View[] = [];
    for (let row = this.order + 1, end = table.contentOf(this.order); row < end; row++) {
      const { text, prefix } = nameOf(table.name(row));
      if (text !== "xmlns" && prefix !== "xmlns") list.push(this.views.at(row) as unknown as View);
    }
    return Object.assign(list, { item: (index: number) => list[index] });
  }

  getAttribute(name: string): string | null {
    return this.type === "element" ? this.views.tree.table.attribute(this.order, name) : null;
  }

  getAttributeNS(uri: string | null, localName: string): string | null {
    return this.attributes?.find((one) => one.namespaceURI === uri && one.localName === localName)?.value ?? null;
  }

  compareDocumentPosition(other: { order?: number; ownerElement?: View }): number {
    return (other.order ?? other.ownerElement?.order ?? DOCUMENT) < this.order ? 2 : 4;
  }

  private afterText(): number {
    const { table } = this.views.tree;
    const end = table.next(this.parentRow);
    let row = this.order + 1;
    while (row < end && table.isText(row)) row++;
    return row;
  }
}
