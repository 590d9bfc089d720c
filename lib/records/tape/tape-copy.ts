import { detach } from "../../base/strings.ts";
import type { CurrentNode } from "../../parse/current-node.ts";
import { Column, Flag } from "../../parse/fast/wasm/layout.ts";
import { Kind } from "../../parse/kind.ts";
import type { Position } from "../../parse/locator.ts";
import { type Name, NO_NAME } from "../../parse/names.ts";
import type { Scope } from "../../parse/scope.ts";

/** What the parser knew at a start tag, and cannot say later. */
export interface ElementFacts {
  scope: Scope;
  order: number;
  position: Position | undefined;
}

const FIRST_LENGTH = 256 * Column.Size;
/** After a record with more entries than this, the memory is released. */
const MAX_REUSED_LENGTH = 2 ** 16 * Column.Size;

/**
 * A tape of parser nodes, for a record that is not complete on the scanner's tape. It has the same kinds and links, but
 * names and values are strings beside it, and `Column.Start` has the entry of the parent.
 */
export class TapeCopy {
  tape = new Int32Array(FIRST_LENGTH);
  readonly vocabulary = undefined;
  used = 0;
  /** The innermost element whose end tag has not been added, or -1. */
  private open = -1;
  private names: Name[] = [];
  /** The attributes of the last start tag have no value here until they are kept. */
  private values: (string | undefined)[] = [];
  private facts: (ElementFacts | undefined)[] = [];

  constructor(private readonly node: CurrentNode) {}

  clear(): void {
    if (this.tape.length > MAX_REUSED_LENGTH) {
      this.tape = new Int32Array(FIRST_LENGTH);
      [this.names, this.values, this.facts] = [[], [], []];
    }
    this.used = 0;
    this.open = -1;
  }

  nameAt(entry: number): Name {
    return this.names[entry / Column.Size];
  }

  value(entry: number): string {
    return this.values[entry / Column.Size] ?? this.node.attributeValue((entry - this.open) / Column.Size - 1);
  }

  parentOf(entry: number): number {
    return this.tape[entry + Column.Start];
  }

  factsOf(element: number): ElementFacts {
    return this.facts[element / Column.Size] as ElementFacts;
  }

  /** Adds the parser's start tag. Call `keepAttributes` or `remove` before the parser moves on. */
  addStartTag(facts: ElementFacts): number {
    const { node } = this;
    const element = this.append(node.isEmpty ? Kind.Element | Flag.Empty : Kind.Element, node.name, "");
    this.facts[element / Column.Size] = facts;
    this.open = element;
    for (let at = 0; at < node.attributeCount; at++) this.append(Kind.None, node.attributeName(at), undefined);
    this.tape[element + Column.Link] = this.used;
    return element;
  }

  /** Keeps the attributes of the last start tag, or only those with these entries, which then follow the tag. */
  keepAttributes(entries?: readonly number[]): void {
    const { node, open } = this;
    const count = entries?.length ?? node.attributeCount;
    this.used = open + Column.Size;
    for (let at = 0; at < count; at++) {
      const index = entries ? (entries[at] - open) / Column.Size - 1 : at;
      this.append(Kind.None, node.attributeName(index), detach(node.attributeValue(index)));
    }
  }

  /** Adds the parser's text, comment or processing instruction. */
  addLeaf(): void {
    const { node } = this;
    this.append(node.kind, node.name, detach(node.value));
  }

  /** Ends the innermost open element. */
  close(): void {
    const { open } = this;
    if ((this.tape[open] & Flag.Empty) === 0) this.append(Kind.EndElement, NO_NAME, "");
    this.tape[open + Column.Link] = this.used;
    this.open = this.parentOf(open);
  }

  /** Removes an element that nothing follows. */
  remove(element: number): void {
    this.used = element;
    this.open = this.parentOf(element);
  }

  private append(type: number, name: Name, value: string | undefined): number {
    const entry = this.used;
    if (entry === this.tape.length) {
      const { tape } = this;
      this.tape = new Int32Array(2 * entry);
      this.tape.set(tape);
    }
    this.tape[entry] = type;
    this.tape[entry + Column.Start] = this.open;
    const at = entry / Column.Size;
    this.names[at] = name;
    this.values[at] = value;
    this.facts[at] = undefined;
    this.used += Column.Size;
    return entry;
  }
}
