import { detach, dictionary } from "../base/strings.ts";
import { Kind } from "./kind.ts";
import { type Name, NO_NAME } from "./names.ts";
import { Field } from "./tape/layout.ts";

export interface OwnAttribute {
  name: Name;
  value: string;
  start: number;
}

/**
 * The node in hand. One object serves for all nodes. A plain node is only a place on the tape, and its strings are
 * cut from the piece when they are asked for; any other has a value and attributes of its own.
 */
export class CurrentNode {
  kind: Kind = Kind.None;
  name: Name = NO_NAME;
  depth = 0;
  isEmpty = false;
  /** The node's offset in the document, and whether it was not written there. */
  start = 0;
  synthetic = false;
  attributeCount = 0;
  /** Whether any attribute needs a look from namespace processing. */
  hasNamespacedAttribute = false;

  /** The piece, its offset in the document, its tape, and the names that the tape's numbers stand for. */
  text = "";
  base = 0;
  tape: Int32Array = new Int32Array(0);
  names: readonly Name[] = [NO_NAME];

  /** The node's entry on the tape. If negative, the node has the value and attributes below. */
  entry = -1;
  private ownValue = "";
  private ownAttributes: OwnAttribute[] = [];

  get value(): string {
    return this.entry < 0 ? this.ownValue : this.valueAt(this.entry);
  }

  attributeName(index: number): Name {
    const { entry } = this;
    return entry < 0
      ? this.ownAttributes[index].name
      : this.names[this.tape[entry + (index + 1) * Field.Size + Field.Name]];
  }

  attributeValue(index: number): string {
    return this.entry < 0 ? this.ownAttributes[index].value : this.valueAt(this.entry + (index + 1) * Field.Size);
  }

  /** The offset of an attribute's name in the document. */
  attributeStart(index: number): number {
    const { entry } = this;
    return entry < 0
      ? this.ownAttributes[index].start
      : this.base + this.tape[entry + (index + 1) * Field.Size + Field.Start];
  }

  private valueAt(entry: number): string {
    return this.text.substring(this.tape[entry + Field.ValueStart], this.tape[entry + Field.ValueEnd]);
  }

  /** The index of the attribute written with this name, or -1. */
  indexOf(name: string): number {
    for (let index = 0; index < this.attributeCount; index++) if (this.attributeName(index).text === name) return index;
    return -1;
  }

  /** The attributes in a form that may be kept. */
  copyAttributes(): Record<string, string> {
    const copy = dictionary<string>();
    for (let index = 0; index < this.attributeCount; index++) {
      copy[this.attributeName(index).text] = detach(this.attributeValue(index));
    }
    return copy;
  }

  /** Takes the node off the tape, so that its attributes can be changed. */
  editAttributes(): OwnAttribute[] {
    if (this.entry < 0 && this.attributeCount > 0) return this.ownAttributes;
    const own: OwnAttribute[] = [];
    for (let index = 0; index < this.attributeCount; index++) {
      own.push({
        name: this.attributeName(index),
        value: this.attributeValue(index),
        start: this.attributeStart(index),
      });
    }
    this.ownValue = this.value;
    this.entry = -1;
    this.ownAttributes = own;
    return own;
  }

  addAttribute(name: Name, value: string, start: number): void {
    this.attributeCount = this.editAttributes().push({ name, value, start });
    if (name.isNamespaced) this.hasNamespacedAttribute = true;
  }

  /** Makes this a node without attributes, whose value is its own. */
  set(kind: Kind, name: Name, value: string): void {
    this.kind = kind;
    this.name = name;
    this.entry = -1;
    this.ownValue = value;
    this.isEmpty = this.hasNamespacedAttribute = false;
    this.attributeCount = 0;
  }
}
