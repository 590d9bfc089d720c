import { detach, dictionary } from "../base/strings.ts";
import type { Piece } from "./fast/piece.ts";
import { Column, Flag } from "./fast/wasm/layout.ts";
import { Kind } from "./kind.ts";
import { type Name, NO_NAME } from "./names.ts";

export interface OwnAttribute {
  name: Name;
  value: string;
  start: number;
}

/**
 * The current node. One object is reused for all nodes. A node from the fast path is only an entry on a tape, and its
 * strings are created on demand. Any other node stores its own value and attributes.
 */
export class CurrentNode {
  kind: Kind = Kind.None;
  name: Name = NO_NAME;
  depth = 0;
  isEmpty = false;
  /** Whether the node does not appear in the source at `start`, because it comes from an entity or is implied. */
  synthetic = false;
  attributeCount = 0;
  /** The node's entry on the tape. If negative, the node has the value and attributes below. */
  entry = -1;
  private piece = undefined as unknown as Piece;
  private base = 0;
  private ownStart = 0;
  private ownValue = "";
  ownAttributes: OwnAttribute[] = [];

  /** The node's offset in the document. */
  get start(): number {
    return this.entry < 0 ? this.ownStart : this.offsetOf(this.entry);
  }

  get value(): string {
    if (this.entry < 0) return this.ownValue;
    return this.kind === Kind.Element || this.kind === Kind.EndElement ? "" : this.piece.value(this.entry);
  }

  attributeName(index: number): Name {
    const { entry, piece } = this;
    if (entry < 0) return this.ownAttributes[index].name;
    return piece.names[piece.tape[entry + (index + 1) * Column.Size] >>> Flag.NameShift];
  }

  attributeValue(index: number): string {
    return this.entry < 0 ? this.ownAttributes[index].value : this.piece.value(this.entry + (index + 1) * Column.Size);
  }

  /** The offset of an attribute's name in the document. */
  attributeStart(index: number): number {
    return this.entry < 0 ? this.ownAttributes[index].start : this.offsetOf(this.entry + (index + 1) * Column.Size);
  }

  /** The offset in the document of any entry on the current tape. */
  offsetOf(entry: number): number {
    return this.base + this.piece.indexOf(this.piece.tape[entry + Column.Start]);
  }

  /** The index of the attribute written with this name, or -1. */
  indexOf(name: string): number {
    for (let index = 0; index < this.attributeCount; index++) if (this.attributeName(index).text === name) return index;
    return -1;
  }

  /** A copy of the attributes that stays valid after the parser moves on: the node's, or those of a start tag on the tape. */
  copyAttributes(element = this.entry): Record<string, string> {
    const copy = dictionary<string>();
    if (element < 0) {
      for (const { name, value } of this.ownAttributes) copy[name.text] = detach(value);
      return copy;
    }
    const { piece } = this;
    for (let left = (piece.tape[element] >> Flag.CountShift) & Flag.CountMask, at = element; left > 0; left--) {
      at += Column.Size;
      copy[piece.nameAt(at).text] = detach(piece.value(at));
    }
    return copy;
  }

  /** Only for a node that is not on the tape. */
  addAttribute(name: Name, value: string, start: number): void {
    this.attributeCount = this.ownAttributes.push({ name, value, start });
  }

  /** Resets this to a node that has no attributes and stores its own value. */
  set(kind: Kind, name: Name, value: string, start: number): void {
    this.kind = kind;
    this.name = name;
    this.entry = -1;
    this.ownValue = value;
    this.ownStart = start;
    this.isEmpty = false;
    this.attributeCount = 0;
    if (this.ownAttributes.length > 0) this.ownAttributes = [];
  }

  /** From now on, entries refer to the tape of this piece. `base` is the piece's offset in the document. */
  usePiece(piece: Piece, base: number): void {
    this.piece = piece;
    this.base = base;
  }
}
