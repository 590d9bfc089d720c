import type { CurrentNode } from "../current-node.ts";
import type { DocumentState } from "../document.ts";
import type { Dtd } from "../dtd/dtd.ts";
import { Kind } from "../kind.ts";
import type { Name } from "../names.ts";
import type { Nesting } from "../nesting.ts";
import type { Scope } from "../scope.ts";
import type { Piece } from "./piece.ts";
import { Column, Flag, Link, Max, Need } from "./wasm/layout.ts";

/** XML 1.1 reads these as line ends, or forbids them. */
const SPECIAL_IN_1_1 = /[\x7f-\x9f\u2028]/;

/** What `wholeElement` returns instead of an entry. */
export const enum NotWhole {
  /** The element must be read node by node. */
  Never = -1,
  /** Its start tag has been put back, and will be the next node again once more input has arrived. */
  Yet = -2,
}

export interface WantedElements {
  /** The entry of the first wanted start tag at or after `from`, or the end of the tape. */
  firstFrom(piece: Piece, from: number): number;
}

/** The entry after a token's own and those of its attributes. */
export const entryAfter = (entry: number, type: number): number =>
  entry + (1 + ((type >> Flag.CountShift) & Flag.CountMask)) * Column.Size;

/**
 * Reads from the tape the simple tokens that make up nearly all of a real file. At a gap, or at any token that needs
 * further checks, it stops without moving, and the tokenizer reads that token from its start.
 */
export class FastPath {
  /** Set by `load`, and valid while `used` is not 0. */
  piece = undefined as unknown as Piece;
  private used = 0;
  /** The next entry, and that of the last start tag. */
  private entry = 0;
  private element = -1;
  private nextWanted = -1;
  /** The `Need`s that are known to be met in `metIn`. */
  private metNeeds = 0;
  private metNeedsScope: Scope | undefined = undefined;
  /** The attribute rules that are applied on the tape. */
  private rules: Dtd | undefined = undefined;
  private readonly open: readonly Name[];
  private readonly depthLimit: number;

  constructor(
    private readonly document: DocumentState,
    private readonly node: CurrentNode,
    private readonly nesting: Nesting,
  ) {
    this.open = document.openElements;
    this.depthLimit = Math.min(document.limits.depth, 2 ** 30 - 1) | 0;
  }

  /** Scans the window's new piece, if it has one. */
  load(): void {
    const { piece, base } = this.document.window;
    this.entry = this.used = 0;
    this.nextWanted = -1;
    this.metNeedsScope = undefined;
    if (!piece) return;
    this.rules = this.nesting.rules;
    piece.scan(this.rules);
    this.piece = piece;
    this.node.usePiece(piece, base);
    if (this.isWithinLimits(piece)) this.used = piece.used;
  }

  /** Takes over at the window's position. Returns `false` if no entry starts there. */
  resume(): boolean {
    // The piece that contains the DOCTYPE was scanned before the rules were known.
    if (this.used > 0 && this.rules !== this.nesting.rules) this.load();
    const { piece, used, document } = this;
    if (used > 0 && document.declaration.version === "1.1" && SPECIAL_IN_1_1.test(piece.text)) this.used = 0;
    if (this.used === 0) return false;
    const { byteAt } = document.window;
    const { tape } = piece;
    let { entry } = this;
    while (entry < used && tape[entry + Column.Start] < byteAt) entry = entryAfter(entry, tape[entry]);
    this.entry = entry;
    this.element = -1;
    return entry < used && tape[entry + Column.Start] === byteAt;
  }

  /** The byte after the current node. */
  get position(): number {
    return this.piece.tape[this.entry + Column.Start];
  }

  /** Whether the token before the position is whitespace. Valid once the position has moved on this tape. */
  get isAfterWhitespace(): boolean {
    return (this.piece.tape[this.entry - Column.Size] & Flag.KindMask) === Kind.Whitespace;
  }

  /** Transfers the position back to the window. Returns whether the rest of the piece should wait for more input. */
  pause(): boolean {
    const { entry, piece, position } = this;
    const { window, repairs } = this.document;
    window.moveToByte(position);
    const gap = repairs && this.isTextBeforeGap(entry) ? entry + Column.Size : entry;
    const isIncomplete = piece.tape[gap] === (Kind.None | Flag.Unfinished) && this.open.length > 0;
    return isIncomplete && this.canKeepFrom(position);
  }

  /**
   * Reads one token into the node, and returns whether it could. It repeats the common cases of `Nesting.place` and is
   * deliberately long: V8 then compiles it once, whereas it would inline short functions into every caller.
   */
  next(): boolean {
    const { entry, node, open, document, nesting } = this;
    const { tape, names } = this.piece;
    const type = tape[entry];
    const kind: Kind = type & Flag.KindMask;
    const name = names[type >>> Flag.NameShift];
    const count = (type >> Flag.CountShift) & Flag.CountMask;
    let depth = open.length;
    if (kind === Kind.None || ((depth === 0 || document.repairs === true) && !this.mayTake(type))) return false;
    if (kind === Kind.EndElement && name !== open[depth - 1] && name.text !== open[depth - 1].text) return false;
    if (nesting.namespaces.scope.depth >= depth) nesting.leaveEnded();
    if (kind === Kind.EndElement) {
      document.closeElement();
      depth--;
    }
    node.kind = kind;
    node.name = name;
    node.entry = entry;
    node.depth = depth;
    node.attributeCount = count;
    node.isEmpty = (type & Flag.Empty) !== 0;
    this.entry = entry + (1 + count) * Column.Size;
    if (kind !== Kind.Element) return true;
    this.element = entry;
    const needs = tape[entry + Column.Needs];
    const isPlain = (type & Flag.Scoped) === 0 && (needs === 0 || this.meets(needs));
    if (!isPlain || depth === 0 || depth >= this.depthLimit) nesting.enter();
    if ((type & Flag.Empty) === 0) document.openElement(name);
    return true;
  }

  /** Skips the texts, comments and complete elements that come next, as long as they end before the entry `stop`. */
  skipSiblings(stop: number): void {
    if (this.open.length === 0 || !this.maySkip()) return;
    this.nesting.leaveEnded();
    const { tape } = this.piece;
    const { repairs } = this.document;
    let { entry } = this;
    for (;;) {
      const kind: Kind = tape[entry] & Flag.KindMask;
      if (kind === Kind.Element) {
        const link = tape[entry + Column.Link];
        const needs = tape[entry + Column.Needs];
        if (link <= 0 || link > stop || (needs !== 0 && !this.meets(needs))) break;
        entry = link;
      } else if (kind === Kind.None || kind === Kind.EndElement || (repairs && this.isTextBeforeGap(entry))) break;
      else entry += Column.Size;
    }
    this.entry = entry;
  }

  /**
   * Like `skipSiblings`, but stops at the next element that is wanted or contains a wanted element. Pass the same object
   * for the whole document.
   */
  skipUnwanted(wanted: WantedElements): void {
    if (this.nextWanted < this.entry) this.nextWanted = wanted.firstFrom(this.piece, this.entry);
    this.skipSiblings(this.nextWanted);
  }

  /** On a start tag, returns its entry if the tape has the complete element and nothing in it needs further checks. */
  wholeElement(mayWait: boolean): number | NotWhole {
    const { element, node, document } = this;
    if (element < 0 || !this.maySkip()) return NotWhole.Never;
    const { tape } = this.piece;
    const link = tape[element + Column.Link];
    if (link === Link.Broken || !this.meets(tape[element + Column.Needs])) return NotWhole.Never;
    if (link !== Link.Unfinished) return element;
    const canWait = mayWait && node.depth > 0 && this.canKeepFrom(tape[element + Column.Start]);
    if (!canWait) return NotWhole.Never;
    document.closeElement();
    this.entry = element;
    return NotWhole.Yet;
  }

  /** Moves past the element that `wholeElement` returned. Its start tag stays the current node. */
  skipElement(): void {
    this.entry = this.piece.tape[this.element + Column.Link];
    if (!this.node.isEmpty) this.document.closeElement();
  }

  /** A token that may already exceed its limit must go to the tokenizer instead of waiting for more input. */
  private canKeepFrom(byte: number): boolean {
    return this.piece.length - byte <= this.document.limits.token && this.document.window.canKeepFrom(byte);
  }

  /**
   * Outside the root, only the root's start tag is accepted. In lenient mode, a `<br>` may be unclosed, and a text may
   * continue after a gap.
   */
  private mayTake(type: number): boolean {
    const isElement = (type & Flag.KindMask) === Kind.Element;
    if (this.open.length === 0 && (this.document.sawRoot || !isElement)) return false;
    if (!this.document.repairs) return true;
    if (!isElement) return !this.isTextBeforeGap(this.entry);
    return (type & Flag.Empty) !== 0 || !this.piece.names[type >>> Flag.NameShift].isVoidInHtml;
  }

  private isTextBeforeGap(entry: number): boolean {
    const { tape } = this.piece;
    const kind: Kind = tape[entry] & Flag.KindMask;
    return (
      (kind === Kind.Text || kind === Kind.Whitespace) && (tape[entry + Column.Size] & Flag.KindMask) === Kind.None
    );
  }

  private maySkip(): boolean {
    return this.open.length + this.piece.deepest < this.depthLimit;
  }

  private meets(needs: number): boolean {
    const { namespaces } = this.nesting;
    if (this.metNeedsScope !== namespaces.scope) {
      this.metNeedsScope = namespaces.scope;
      this.metNeeds = (this.document.xmlns ? 0 : ~Need.NoRepair) | (this.document.repairs ? 0 : Need.NoRepair);
    }
    for (let missing = needs & ~this.metNeeds; missing !== 0; missing &= missing - 1) {
      const bit = missing & -missing;
      const prefix = this.piece.vocabulary.prefixes[31 - Math.clz32(bit)];
      if (prefix === undefined || namespaces.lookup(prefix) === undefined) return false;
      this.metNeeds |= bit;
    }
    return true;
  }

  /** If a piece may exceed a low limit, the tokenizer reads that piece and enforces the limit. */
  private isWithinLimits({ tape, used, length }: Piece): boolean {
    const { token, attributes } = this.document.limits;
    if (token >= length && attributes >= Max.Attributes) return true;
    for (let entry = 0, next = 0; entry + Column.Size < used; entry = next) {
      next = entryAfter(entry, tape[entry]);
      const size = tape[next + Column.Start] - tape[entry + Column.Start];
      if (size > token || (next - entry) / Column.Size - 1 > attributes) return false;
    }
    return true;
  }
}
