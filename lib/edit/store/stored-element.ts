import { dictionary } from "../../base/strings.ts";
import { Kind } from "../../parse/kind.ts";
import { nameOf } from "../../parse/names.ts";
import { resolvePrefix, type Scope } from "../../parse/scope.ts";
import type { NamedValue } from "../../path/subject.ts";
import { type Child, type Tree, XmlElement } from "../../tree/element.ts";
import { Markup } from "../../tree/markup.ts";
import { Flag, type NodeTable } from "./node-table.ts";

export interface StoredTree extends Tree {
  readonly table: NodeTable;
  /** The file's name in messages. */
  readonly name: string;
  elementAt(row: number): XmlElement;
  scopeAt(row: number): Scope;
}

type ReadByPaths = Omit<
  XmlElement,
  "find" | "findAll" | "toString" | "toJSON" | "fill" | "unlinkFromParent" | "linkTo"
>;

/**
 * A row with the interface of an `XmlElement`, as far as paths and the serializer use it. It stores only its row
 * number, so elements that a path has already visited can be garbage collected. Only the root has a stable identity.
 */
export class StoredElement implements ReadByPaths {
  constructor(
    readonly tree: StoredTree,
    readonly row: number,
  ) {}

  get name(): string {
    return this.tree.table.name(this.row);
  }

  get localName(): string {
    return nameOf(this.name).localName;
  }

  get prefix(): string {
    return nameOf(this.name).prefix;
  }

  get namespaceURI(): string {
    return resolvePrefix(this.scope, this.prefix) ?? "";
  }

  get scope(): Scope {
    return this.tree.scopeAt(this.row);
  }

  get parent(): XmlElement | undefined {
    return this.row === 0 ? undefined : this.tree.elementAt(this.tree.table.parent(this.row));
  }

  get isEmptyTag(): boolean {
    return this.tree.table.has(this.row, Flag.EmptyTag);
  }

  get attributes(): Readonly<Record<string, string>> {
    const { table } = this.tree;
    const attributes = dictionary<string>();
    for (let row = this.row + 1, end = table.contentOf(this.row); row < end; row++) {
      attributes[table.name(row)] = table.value(row);
    }
    return attributes;
  }

  get text(): string {
    return this.tree.table.textOf(this.row, true);
  }

  get content(): (XmlElement | string)[] {
    return this.list(false) as (XmlElement | string)[];
  }

  get nodes(): readonly Child[] {
    return this.list(true);
  }

  get children(): XmlElement[] {
    return this.content.filter((child) => typeof child !== "string");
  }

  attr(name: string): string | null {
    return this.tree.table.attribute(this.row, name);
  }

  listAttributes(): NamedValue[] {
    return XmlElement.prototype.listAttributes.call(this);
  }

  /** Path predicates call this on any subject that is not an `XmlElement`. */
  toElement(): XmlElement {
    return this as unknown as XmlElement;
  }

  private list(withMarkup: boolean): Child[] {
    const { tree } = this;
    const { table } = tree;
    const [first, end] = [table.contentOf(this.row), table.next(this.row)];
    let count = 0;
    for (let row = first; row < end; row = table.next(row)) count++;
    // Allocated at its full size, since growing a list of millions would need twice the memory.
    const list = new Array<Child>(count);
    let length = 0;
    for (let row = first; row < end; row = table.next(row)) {
      const kind = table.kind(row);
      if (kind === Kind.Element) list[length++] = tree.elementAt(row);
      else if (kind === Kind.Text || (kind === Kind.CData && !withMarkup)) {
        const text = table.value(row);
        if (length > 0 && typeof list[length - 1] === "string") list[length - 1] += text;
        else if (text !== "") list[length++] = text;
      } else if (withMarkup) {
        const type = kind === Kind.CData ? "cdata" : kind === Kind.Comment ? "comment" : "processing-instruction";
        list[length++] = new Markup(type, table.name(row), table.value(row));
      }
    }
    if (length < count) list.length = length;
    return list;
  }
}
