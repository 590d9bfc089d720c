import { XmlError } from "../../base/errors.ts";
import { Kind } from "../../parse/kind.ts";
import { nameOf } from "../../parse/names.ts";
import { namespacesIn, resolvePrefix } from "../../parse/scope.ts";
import type { Navigator, NodeType, Visit } from "../../path/evaluator/navigator.ts";
import type { Named } from "../../path/subject.ts";
import { Flag, type NodeTable } from "./node-table.ts";
import type { StoredTree } from "./stored-element.ts";

export const DOCUMENT = -1;
/** A namespace node has no row. Its key is its element's row plus a multiple of this. */
const NAMESPACE_STEP = 2 ** -20;
/** A node that a path returns is an object, so it counts as several entries of a list of rows. */
export const ENTRIES_PER_NODE = 6;
/** Enough to return every element of the largest file. */
const MAX_ENTRIES = ENTRIES_PER_NODE * 2 ** 22;

export const namespaceKey = (element: number, index: number): number => element + (index + 1) * NAMESPACE_STEP;
export const namespaceIndex = (key: number): number => (key % 1) / NAMESPACE_STEP - 1;

/**
 * Reads a table for the XPath evaluator. A node is its row number, so document order is numeric order. Adjacent text
 * and CDATA sections are one node, identified by their first non-empty row.
 */
export class TableNavigator implements Navigator<number> {
  private readonly table: NodeTable;

  constructor(private readonly tree: StoredTree) {
    this.table = tree.table;
  }

  type(node: number): NodeType {
    if (node === DOCUMENT) return "document";
    if (!Number.isInteger(node)) return "namespace";
    if (this.table.has(node, Flag.Attribute)) return "attribute";
    const kind = this.table.kind(node);
    if (kind === Kind.Element) return "element";
    return kind === Kind.Comment ? "comment" : kind === Kind.Instruction ? "processing-instruction" : "text";
  }

  name(node: number): string {
    return Number.isInteger(node) ? this.table.name(node) : this.binding(node)[0];
  }

  named(node: number): Named {
    const { text: name, prefix, localName } = nameOf(this.table.name(node));
    const hasNamespace = prefix !== "" || this.type(node) === "element";
    const namespaceURI = hasNamespace ? (resolvePrefix(this.tree.scopeAt(node), prefix) ?? "") : "";
    return { name, prefix, localName, namespaceURI };
  }

  text(node: number): string {
    const { table } = this;
    const type = this.type(node);
    if (type === "element" || type === "document") return table.textOf(Math.max(node, 0), true);
    if (type !== "text") return type === "namespace" ? this.binding(node)[1] : table.value(node);
    let text = "";
    for (let row = node, end = table.next(table.parent(node)); row < end && table.isText(row); row++) {
      text += table.value(row);
    }
    return text;
  }

  parent(node: number): number | undefined {
    if (node === DOCUMENT) return undefined;
    return Number.isInteger(node) ? this.table.parent(node) : Math.floor(node);
  }

  children(node: number, visit: Visit<number>, elementsOnly: boolean): boolean {
    if (node === DOCUMENT) return visit(0);
    return this.type(node) === "element" && this.forwards(node + 1, this.table.next(node), visit, elementsOnly);
  }

  descendants(node: number, visit: Visit<number>, elementsOnly: boolean): boolean {
    if (node !== DOCUMENT && this.type(node) !== "element") return false;
    for (let row = node + 1, end = this.table.next(Math.max(node, 0)); row < end; row++) {
      if (this.isChild(row, elementsOnly) && visit(row)) return true;
    }
    return false;
  }

  siblings(node: number, direction: 1 | -1, visit: Visit<number>, elementsOnly: boolean): boolean {
    if (node === 0) return false;
    const { table } = this;
    const parent = table.parent(node);
    if (direction === 1) return this.forwards(table.next(node), table.next(parent), visit, elementsOnly);
    for (let row = node - 1; row > parent; row--) {
      while (table.parent(row) !== parent) row = table.parent(row);
      if (this.isChild(row, elementsOnly) && visit(row)) return true;
    }
    return false;
  }

  attributes(element: number): number[] {
    const rows: number[] = [];
    for (let row = element + 1, end = this.table.contentOf(element); row < end; row++) {
      if (!/^xmlns(:|$)/.test(this.table.name(row))) rows.push(row);
    }
    return rows;
  }

  attribute(element: number, name: string): number | undefined {
    for (let row = element + 1, end = this.table.contentOf(element); row < end; row++) {
      if (this.table.name(row) === name) return row;
    }
    return undefined;
  }

  namespaces(element: number): number[] {
    return namespacesIn(this.tree.scopeAt(element)).map((_, index) => namespaceKey(element, index));
  }

  language(element: number): string {
    return this.tree.scopeAt(element).language;
  }

  ids(element: number): string[] {
    return [this.table.attribute(element, "xml:id"), this.table.attribute(element, "id")].filter((id) => id !== null);
  }

  sort(nodes: number[]): number[] {
    return nodes.sort((a, b) => a - b).filter((node, at) => at === 0 || node !== nodes[at - 1]);
  }

  checkSize(nodes: number): void {
    if (nodes <= MAX_ENTRIES) return;
    throw new XmlError("LIMIT", `This path visits too many nodes in "${this.tree.name}". Use a more specific path.`);
  }

  private binding(node: number): [prefix: string, uri: string] {
    return namespacesIn(this.tree.scopeAt(Math.floor(node)))[namespaceIndex(node)];
  }

  private forwards(from: number, end: number, visit: Visit<number>, elementsOnly: boolean): boolean {
    for (let row = from; row < end; row = this.table.next(row)) {
      if (this.isChild(row, elementsOnly) && visit(row)) return true;
    }
    return false;
  }

  /** Whether a row starts a node that is a child of another. */
  private isChild(row: number, elementsOnly: boolean): boolean {
    const { table } = this;
    if (table.has(row, Flag.Attribute)) return false;
    if (elementsOnly || !table.isText(row)) return !elementsOnly || table.kind(row) === Kind.Element;
    if (table.value(row) === "") return false;
    for (let before = row - 1; table.isText(before) && table.parent(before) === table.parent(row); before--) {
      if (table.value(before) !== "") return false;
    }
    return true;
  }
}
