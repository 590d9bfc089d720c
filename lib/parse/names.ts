import { isQualifiedName } from "../base/characters.ts";
import { VOID_ELEMENTS } from "../base/markup-tokenizer.ts";

/** An element's or attribute's name, taken apart once. Compare `text`: one spelling may have several of these. */
export class Name {
  readonly text: string;
  readonly prefix: string = "";
  readonly localName: string;
  /** Whether its colons are as Namespaces in XML wants them. */
  readonly isQualified: boolean = true;
  /** Whether an attribute of this name needs a look from namespace processing. */
  readonly isNamespaced: boolean;
  readonly isVoidInHtml: boolean;
  /** Where the fast path keeps its spelling, for comparing without touching the string; -1 if it does not. */
  spelling = -1;

  constructor(text: string) {
    this.text = this.localName = intern(text);
    const colon = text.indexOf(":");
    if (colon >= 0) this.isQualified = isQualifiedName(text);
    if (colon >= 0 && this.isQualified) {
      this.prefix = intern(text.slice(0, colon));
      this.localName = intern(text.slice(colon + 1));
    }
    this.isNamespaced = colon >= 0 || text === "xmlns";
    this.isVoidInHtml = VOID_ELEMENTS.has(text.toLowerCase());
  }
}

/** The engine's own copy of a property name: it compares by identity and keeps no chunk alive. */
export function intern(text: string): string {
  const holder = Object.create(null);
  holder[text] = 0;
  return Object.keys(holder)[0];
}

export const NO_NAME = new Name("");

/** Names up to this long are remembered. */
export const LONGEST_KEPT = 64;
const SLOTS = 4096;

/** Each slot's name, in code units, ended by a 0. */
export const spellings = new Uint8Array(SLOTS * (LONGEST_KEPT + 1));
/** A fixed table shared by all documents: it cannot grow, and a small document finds its names ready. */
const slots: Name[] = new Array(SLOTS).fill(NO_NAME);

export const mix = (hash: number, code: number): number => (Math.imul(hash, 31) + code) | 0;

function slotOf(hash: number): number {
  return (Math.imul(hash, 0x9e3779b1) >>> 20) & (SLOTS - 2);
}

/** Each hash has two slots, so that two common names that collide do not keep evicting each other. */
function keep(text: string, first: number): Name {
  const slot = slots[first] === NO_NAME ? first : slots[first + 1] === NO_NAME ? first + 1 : first + (evictions++ & 1);
  const name = new Name(text);
  slots[slot].spelling = -1;
  slots[slot] = name;
  name.spelling = slot * (LONGEST_KEPT + 1);
  for (let at = 0; at < text.length; at++) spellings[name.spelling + at] = text.charCodeAt(at);
  spellings[name.spelling + text.length] = 0;
  return name;
}
let evictions = 0;

/** The name spelled from `start` to `end`: ASCII, not too long, and with the given hash. */
export function nameAt(text: string, codes: Uint16Array, start: number, end: number, hash: number): Name {
  const first = slotOf(hash);
  for (let slot = first; slot <= first + 1; slot++) {
    let kept = slot * (LONGEST_KEPT + 1);
    let at = start;
    while (at < end && spellings[kept] === codes[at]) {
      at++;
      kept++;
    }
    if (at === end && spellings[kept] === 0) return slots[slot];
  }
  return keep(text.slice(start, end), first);
}

export function nameOf(text: string): Name {
  if (text === "") return NO_NAME;
  let hash = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f || at === LONGEST_KEPT) return new Name(text);
    hash = mix(hash, code);
  }
  const first = slotOf(hash);
  if (slots[first].text === text) return slots[first];
  return slots[first + 1].text === text ? slots[first + 1] : keep(text, first);
}
