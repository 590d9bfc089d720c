import { detach } from "../../base/strings.ts";
import { Column } from "../../parse/fast/wasm/layout.ts";
import { Kind } from "../../parse/kind.ts";
import { isText } from "../../parse/token.ts";
import type { Navigator, NodeType, Visit } from "../../path/evaluator/navigator.ts";
import type { Named } from "../../path/subject.ts";
import type { Leaf, TreeNode } from "../../tree/leaf.ts";
import { TREE_NAVIGATOR as TREE } from "../../tree/navigator.ts";
import type { Surroundings } from "../look-back/surroundings.ts";
import { RecordTape } from "./record-tape.ts";
import { TapeTree } from "./tape-tree.ts";

/** An entry of the record's tape, or a node in memory, such as one from before the record. */
export type FieldNode = number | TreeNode;

/** The document around the record. */
export const DOCUMENT = -1;

const TYPES: Partial<Record<Kind, NodeType>> = {
  [Kind.None]: "attribute",
  [Kind.Element]: "element",
  [Kind.Comment]: "comment",
  [Kind.Instruction]: "processing-instruction",
};

const isEntry = (node: FieldNode): node is number => typeof node === "number";

/** Reads a record's tape for the XPath evaluator. */
export class TapeNavigator implements Navigator<FieldNode> {
  readonly tape: RecordTape;
  readonly tree: TapeTree;
  /** The XPath index of the children of the element whose leaves `toTree` converted last. */
  private indexes = { generation: -1, parent: -1, byEntry: new Map<FieldNode, number>() };
  private record = { generation: -1 };

  constructor(readonly surroundings: Surroundings) {
    const tape = new RecordTape(surroundings.parser);
    this.tape = tape;
    this.tree = new TapeTree(tape, surroundings.tag.tree, (element, entry) => surroundings.note(element, tape, entry));
  }

  type(node: FieldNode): NodeType {
    if (!isEntry(node)) return TREE.type(node);
    return node === DOCUMENT ? "document" : (TYPES[this.tape.kindOf(node)] ?? "text");
  }

  name(node: FieldNode): string {
    return isEntry(node) ? this.tape.source.nameAt(node).text : node.name;
  }

  named(node: FieldNode): Named {
    return isEntry(node) ? this.tape.namedOf(node) : TREE.named(node);
  }

  text(node: FieldNode): string {
    return isEntry(node) ? this.tape.textOf(node === DOCUMENT ? this.tape.root : node) : TREE.text(node);
  }

  parent(node: FieldNode): FieldNode | undefined {
    if (!isEntry(node)) return TREE.parent(node);
    return node === DOCUMENT ? undefined : this.tape.parentOf(node);
  }

  children(node: FieldNode, visit: Visit<FieldNode>, elementsOnly: boolean): boolean {
    if (!isEntry(node)) return TREE.children(node, visit, elementsOnly);
    if (node === DOCUMENT) return visit(this.tape.root);
    return this.visitRange(node + Column.Size, this.tape.after(node), false, visit, elementsOnly);
  }

  descendants(node: FieldNode, visit: Visit<FieldNode>, elementsOnly: boolean): boolean {
    if (!isEntry(node)) return TREE.descendants(node, visit, elementsOnly);
    const { tape } = this;
    const [first, top] = node === DOCUMENT ? [tape.root, tape.root] : [node + Column.Size, node];
    return this.visitRange(first, tape.after(top), true, visit, elementsOnly);
  }

  siblings(node: FieldNode, direction: 1 | -1, visit: Visit<FieldNode>, elementsOnly: boolean): boolean {
    if (!isEntry(node)) return TREE.siblings(node, direction, visit, elementsOnly);
    const { tape } = this;
    if (node === tape.root) return false;
    const parent = tape.parentOf(node);
    if (direction === 1) return this.visitRange(tape.after(node), tape.endOf(parent), false, visit, elementsOnly);
    for (let entry = node - Column.Size; entry > parent; entry -= Column.Size) {
      // The last entry of an element is its end tag or, if it is empty, its last attribute.
      if (tape.parentOf(entry) !== parent) entry = tape.parentOf(entry);
      if (this.isChild(entry, elementsOnly) && visit(entry)) return true;
    }
    return false;
  }

  attributes(element: FieldNode): FieldNode[] {
    return isEntry(element) ? this.tape.attributesOf(element) : TREE.attributes(element);
  }

  attribute(element: FieldNode, name: string): FieldNode | undefined {
    if (!isEntry(element)) return TREE.attribute(element, name);
    const entry = this.tape.attributeOf(element, name);
    return entry < 0 ? undefined : entry;
  }

  namespaces(element: FieldNode): FieldNode[] {
    return TREE.namespaces(this.toWholeTree(element));
  }

  language(element: FieldNode): string {
    return isEntry(element) ? this.tape.scopeOf(element).language : TREE.language(element);
  }

  ids(element: FieldNode): string[] {
    const attributes = [this.attribute(element, "xml:id"), this.attribute(element, "id")];
    return attributes.flatMap((attribute) => (attribute === undefined ? [] : this.text(attribute)));
  }

  keyOfTree(root: FieldNode): object | undefined {
    if (!isEntry(root)) return TREE.keyOfTree?.(root);
    const { generation } = this.tape;
    if (this.record.generation !== generation) this.record = { generation };
    return this.record;
  }

  sort(nodes: FieldNode[]): FieldNode[] {
    if (nodes.every(isEntry)) return nodes.sort((a, b) => a - b).filter((node, at) => node !== nodes[at - 1]);
    return this.surroundings.inOrder(nodes.map((node) => this.toWholeTree(node)));
  }

  /** The same node in memory, with its own content. */
  toTree(node: FieldNode): TreeNode {
    if (!isEntry(node)) return node;
    const { tape, tree } = this;
    const type = this.type(node) as Leaf["type"] | "element";
    if (type === "element") return tree.elementOf(node);
    if (type === "document") return TREE.parent(tree.elementOf(tape.root)) as Leaf;
    const parent = tape.parentOf(node);
    const [name, value] = [this.name(node) || `#${type}`, detach(tape.textOf(node))];
    if (type === "attribute") return { type, owner: tree.startTagOf(parent), name, value, index: 0 };
    return { type, owner: tree.elementOf(parent), name, value, index: this.indexOf(node, parent) };
  }

  /** The same node in a tree that has the whole record. */
  toWholeTree(node: FieldNode): TreeNode {
    if (isEntry(node)) this.tree.elementOf(this.tape.root);
    return this.toTree(node);
  }

  private indexOf(node: number, parent: number): number {
    const { generation } = this.tape;
    if (this.indexes.generation !== generation || this.indexes.parent !== parent) {
      const byEntry = new Map<FieldNode, number>();
      this.children(parent, (child) => !byEntry.set(child, byEntry.size), false);
      this.indexes = { generation, parent, byEntry };
    }
    return this.indexes.byEntry.get(node) as number;
  }

  private visitRange(
    first: number,
    end: number,
    isDeep: boolean,
    visit: Visit<FieldNode>,
    elementsOnly: boolean,
  ): boolean {
    for (let entry = first; entry < end; entry = isDeep ? entry + Column.Size : this.tape.after(entry)) {
      if (this.isChild(entry, elementsOnly) && visit(entry)) return true;
    }
    return false;
  }

  /** Whether an entry is a child node in XPath, where adjacent text is one node and empty text is none. */
  private isChild(entry: number, elementsOnly: boolean): boolean {
    const { tape } = this;
    const kind = tape.kindOf(entry);
    if (kind === Kind.Element) return true;
    if (elementsOnly || kind === Kind.None || kind === Kind.EndElement) return false;
    if (!isText(kind)) return true;
    return !isText(tape.kindOf(entry - Column.Size)) && (kind !== Kind.CData || tape.textOf(entry) !== "");
  }
}
