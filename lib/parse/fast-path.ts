// Takes the plain tokens that make up nearly all of a real file, and only those that it is sure of. At anything
// else, a fault or the end of the piece included, it gives up without having moved, and the tokenizer reads that
// token from its start. spec/parse/fast-path.spec.ts compares the two.
import { isCharacter, PREDEFINED_ENTITIES, referencedCode } from "../base/characters.ts";
import { PIECE_SIZE } from "../input/chunks.ts";
import { optional } from "../input/platform.ts";
import type { CurrentNode } from "./current-node.ts";
import type { DocumentState } from "./document.ts";
import { LONGEST_KEPT, mix, type Name, NO_NAME, nameAt, spellings } from "./names.ts";
import { Kind } from "./token.ts";

const enum Code {
  Tab = 9,
  LineFeed = 10,
  Space = 32,
  Bang = 33,
  Quote = 34,
  Ampersand = 38,
  Apostrophe = 39,
  Slash = 47,
  Less = 60,
  Equals = 61,
  Greater = 62,
  CloseBracket = 93,
}

const enum Class {
  /** Forbidden, half of a pair, or a line end in XML 1.1. */
  Doubtful = 1,
  StopsText = 2,
  StopsValue = 4,
  StartsName = 8,
  InName = 16,
}

const CLASSES = new Uint8Array(0x10000);
for (const [first, last] of [
  [0, 8],
  [11, 31],
  [0x7f, 0x9f],
  [0x2028, 0x2028],
  [0xd800, 0xdfff],
  [0xfffe, 0xffff],
]) {
  CLASSES.fill(Class.Doubtful | Class.StopsText | Class.StopsValue, first, last + 1);
}
for (const [characters, flags] of [
  ["<&]", Class.StopsText],
  ["<&\"'\t\n", Class.StopsValue],
  ["abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_:", Class.StartsName | Class.InName],
  ["0123456789-.", Class.InName],
] as const) {
  for (const character of characters) CLASSES[character.charCodeAt(0)] |= flags;
}

/** With more attributes than this, the search for a repeated one would be too slow. */
const MOST_ATTRIBUTES = 64;
const CAPACITY = 2 * PIECE_SIZE;
const NO_CODES = new Uint16Array(1);
const spareCodes: Uint16Array[] = [];
const NodeBuffer = optional("buffer")?.Buffer;

function isPair(codes: Uint16Array, at: number): boolean {
  return (codes[at] & 0xfc00) === 0xd800 && (codes[at + 1] & 0xfc00) === 0xdc00;
}

/** Resolves predefined entities and character references, or gives `undefined` if there is any other `&`. */
function resolveReferences(raw: string): string | undefined {
  let resolved = "";
  let from = 0;
  for (let at = raw.indexOf("&"); at >= 0; at = raw.indexOf("&", from)) {
    const end = raw.indexOf(";", at);
    if (end < 0) return undefined;
    const name = raw.slice(at + 1, end);
    let text = PREDEFINED_ENTITIES.get(name);
    if (text === undefined) {
      const code = referencedCode(name);
      if (!isCharacter(code)) return undefined;
      text = String.fromCodePoint(code);
    }
    resolved += raw.slice(from, at) + text;
    from = end + 1;
  }
  return resolved + raw.slice(from);
}

export class FastPath {
  /** The piece again, ended by a 0, which stops every loop. V8 reads these twice as fast as `charCodeAt`. */
  private codes: Uint16Array = NO_CODES;
  private loaded = false;
  private readonly longest: number;
  private readonly mostAttributes: number;

  constructor(
    private readonly document: DocumentState,
    private readonly node: CurrentNode,
  ) {
    this.longest = Math.min(document.limits.token, CAPACITY) | 0;
    this.mostAttributes = Math.min(document.limits.attributes, MOST_ATTRIBUTES) | 0;
  }

  /** Takes in the document's new piece. */
  load(): void {
    const { text } = this.document;
    this.loaded = text.length < CAPACITY;
    if (!this.loaded) return;
    if (this.codes === NO_CODES) this.codes = spareCodes.pop() ?? new Uint16Array(CAPACITY);
    const { codes } = this;
    if (NodeBuffer && text.length > 64) NodeBuffer.from(codes.buffer).write(text, "utf16le");
    else for (let at = 0; at < text.length; at++) codes[at] = text.charCodeAt(at);
    codes[text.length] = 0;
    this.node.text = text;
  }

  release(): void {
    if (this.codes !== NO_CODES && spareCodes.length < 8) spareCodes.push(this.codes);
    this.codes = NO_CODES;
    this.loaded = false;
  }

  /** Reads one token into the node and gives `true`, or gives `false`. */
  scan(): boolean {
    if (!this.loaded) return false;
    const { codes, document } = this;
    const start = document.at;
    let end: number;
    if (codes[start] !== Code.Less) end = this.text(start);
    else {
      const second = codes[start + 1];
      if (second === Code.Slash) end = this.endTag(start);
      else end = second === Code.Bang ? this.commentOrCData(start) : this.startTag(start);
    }
    if (end < 0 || end - start > this.longest) return false;
    document.at = end;
    this.node.start = document.tokenStart = document.base + start;
    return true;
  }

  // Each of these gives the index after the token, or -1.

  /** §2.4, CharData with its references. */
  private text(start: number): number {
    const { codes, node } = this;
    let at = start;
    let code = codes[at];
    while (code === Code.Space || code === Code.LineFeed || code === Code.Tab) code = codes[++at];
    let kind = Kind.Whitespace;
    let hasReference = false;
    if (this.document.open.length === 0) return -1;
    while (code !== Code.Less) {
      kind = Kind.Text;
      while ((CLASSES[code] & Class.StopsText) === 0) code = codes[++at];
      if (code === Code.Less) break;
      if (code === Code.Ampersand) hasReference = true;
      else if (code === Code.CloseBracket) {
        if (codes[at + 1] === Code.CloseBracket && codes[at + 2] === Code.Greater) return -1;
      } else if (isPair(codes, at)) at++;
      else return -1;
      code = codes[++at];
    }
    if (hasReference) {
      const value = resolveReferences(node.text.slice(start, at));
      if (value === undefined) return -1;
      node.set(/[^ \t\r\n]/.test(value) ? Kind.Text : Kind.Whitespace, NO_NAME, value);
    } else this.setSpan(kind, start, at);
    return at;
  }

  private setSpan(kind: Kind, start: number, end: number): void {
    const { node } = this;
    node.kind = kind;
    node.name = NO_NAME;
    node.valueStart = start;
    node.valueEnd = end;
    node.isEmpty = false;
    node.attributeCount = 0;
  }

  /** §3.1, the ETag that is expected, with no space in it. */
  private endTag(start: number): number {
    const { codes } = this;
    const { open } = this.document;
    if (open.length === 0) return -1;
    const name = open[open.length - 1];
    let kept = name.spelling;
    if (kept < 0) return -1;
    let at = start + 2;
    for (let code = spellings[kept]; code !== 0; code = spellings[++kept]) {
      if (code !== codes[at++]) return -1;
    }
    if (codes[at] !== Code.Greater) return -1;
    this.node.set(Kind.EndElement, name, "");
    return at + 1;
  }

  /** §2.3, a Name in ASCII. */
  private name(start: number): Name {
    const { codes } = this;
    let at = start;
    let code = codes[at];
    if ((CLASSES[code] & Class.StartsName) === 0) return NO_NAME;
    let hash = 0;
    do {
      hash = mix(hash, code);
      code = codes[++at];
    } while ((CLASSES[code] & Class.InName) !== 0);
    return at - start > LONGEST_KEPT ? NO_NAME : nameAt(this.node.text, codes, start, at, hash);
  }

  /** §3.1, STag and EmptyElemTag. */
  private startTag(start: number): number {
    const { codes, node, document } = this;
    const element = this.name(start + 1);
    if (element === NO_NAME || (document.sawRoot && document.open.length === 0)) return -1;
    node.set(Kind.Element, element, "");
    let at = start + 1 + element.text.length;
    for (;;) {
      const before = at;
      let code = codes[at];
      while (code === Code.Space || code === Code.LineFeed || code === Code.Tab) code = codes[++at];
      // Whether a <br> is closed takes a look ahead.
      if (code === Code.Greater) return document.repairs && element.isVoidInHtml ? -1 : at + 1;
      if (code === Code.Slash) {
        node.isEmpty = true;
        return codes[at + 1] === Code.Greater ? at + 2 : -1;
      }
      at = at === before ? -1 : this.attribute(at);
      if (at < 0) return -1;
    }
  }

  /** §3.1, an Attribute with no space around its `=`. */
  private attribute(start: number): number {
    const { codes, node } = this;
    const name = this.name(start);
    const index = node.attributeCount;
    if (name === NO_NAME || index >= this.mostAttributes || node.indexOf(name.text) >= 0) return -1;
    let at = start + name.text.length;
    if (codes[at] !== Code.Equals) return -1;
    const quote = codes[++at];
    if (quote !== Code.Quote && quote !== Code.Apostrophe) return -1;
    const valueStart = at + 1;
    let isPlain = true;
    for (;;) {
      let code = codes[++at];
      while ((CLASSES[code] & Class.StopsValue) === 0) code = codes[++at];
      if (code === quote) break;
      if (code === Code.Ampersand || code === Code.LineFeed || code === Code.Tab) isPlain = false;
      else if (isPair(codes, at)) at++;
      else if (code !== Code.Quote && code !== Code.Apostrophe) return -1;
    }
    const offset = this.document.base + start;
    if (isPlain) {
      node.attributeNames[index] = name;
      node.attributeStarts[index] = offset;
      node.valueStarts[index] = valueStart;
      node.valueEnds[index] = at;
      if (name.isNamespaced) node.hasNamespacedAttribute = true;
    } else {
      const value = resolveReferences(node.text.slice(valueStart, at).replace(/[\t\n]/g, " "));
      if (value === undefined) return -1;
      node.setAttribute(index, name, value, offset);
    }
    node.attributeCount = index + 1;
    return at + 1;
  }

  /** §2.5, Comment, and §2.7, CDSect. */
  private commentOrCData(start: number): number {
    const { codes } = this;
    const { text } = this.node;
    const isComment = text.startsWith("<!--", start);
    if (this.document.open.length === 0 || !(isComment || text.startsWith("<![CDATA[", start))) return -1;
    const valueStart = start + (isComment ? 4 : 9);
    const end = text.indexOf(isComment ? "--" : "]]>", valueStart);
    if (end < 0 || codes[end + 2] !== Code.Greater) return -1;
    for (let at = valueStart; at < end; at++) {
      if ((CLASSES[codes[at]] & Class.Doubtful) !== 0 && !isPair(codes, at++)) return -1;
    }
    this.setSpan(isComment ? Kind.Comment : Kind.CData, valueStart, end);
    return end + 3;
  }
}
