import { detach, dictionary } from "../base/strings.ts";
import { type Name, NO_NAME } from "./names.ts";
import { Kind } from "./token.ts";

/** The node in hand. One object serves for all nodes, and strings are cut from `text` only when asked for. */
export class CurrentNode {
  kind: Kind = Kind.None;
  name: Name = NO_NAME;
  depth = 0;
  isEmpty = false;
  /** The node's offset in the document, and whether it was not written there. */
  start = 0;
  synthetic = false;

  /** The piece that the spans below lie in. */
  text = "";
  /** The value is `ownValue` if `valueStart` is negative. */
  valueStart = -1;
  valueEnd = 0;
  ownValue = "";

  attributeCount = 0;
  readonly attributeNames: Name[] = [];
  readonly attributeStarts: number[] = [];
  /** An attribute's value is in `ownValues` if its start here is negative. */
  readonly valueStarts: number[] = [];
  readonly valueEnds: number[] = [];
  readonly ownValues: string[] = [];
  /** Whether any attribute needs a look from namespace processing. */
  hasNamespacedAttribute = false;

  get value(): string {
    return this.valueStart < 0 ? this.ownValue : this.text.slice(this.valueStart, this.valueEnd);
  }

  attributeValue(index: number): string {
    const start = this.valueStarts[index];
    return start < 0 ? this.ownValues[index] : this.text.slice(start, this.valueEnds[index]);
  }

  /** The index of the attribute written with this name, or -1. */
  indexOf(name: string): number {
    for (let index = 0; index < this.attributeCount; index++) {
      if (this.attributeNames[index].text === name) return index;
    }
    return -1;
  }

  /** The attributes in a form that may be kept. */
  copyAttributes(): Record<string, string> {
    const copy = dictionary<string>();
    for (let index = 0; index < this.attributeCount; index++) {
      copy[this.attributeNames[index].text] = detach(this.attributeValue(index));
    }
    return copy;
  }

  setAttribute(index: number, name: Name, value: string, start: number): void {
    this.attributeNames[index] = name;
    this.attributeStarts[index] = start;
    this.valueStarts[index] = this.valueEnds[index] = -1;
    this.ownValues[index] = value;
    if (name.isNamespaced) this.hasNamespacedAttribute = true;
  }

  /** Makes this a node without attributes, whose value is its own. */
  set(kind: Kind, name: Name, value: string): void {
    this.kind = kind;
    this.name = name;
    this.valueStart = -1;
    this.ownValue = value;
    this.isEmpty = this.hasNamespacedAttribute = false;
    this.attributeCount = 0;
  }
}
