import { Column } from "../../parse/fast/wasm/layout.ts";
import { Kind } from "../../parse/kind.ts";
import type { Parser } from "../../parse/parser.ts";
import { isText } from "../../parse/token.ts";
import { TreeSize } from "../../tree/builder.ts";
import type { TapeNavigator } from "./navigator.ts";
import { TapeCopy } from "./tape-copy.ts";
import type { Walk } from "./walk.ts";

/** How much of a matched element a field reads. */
export const enum Extent {
  Position,
  Text,
  Content,
}

/** What even an empty match counts against `limits.record`, because it uses memory. */
const MATCH_SIZE = 16;

/**
 * Copies a record that is not complete on the scanner's tape, node by node, and walks it on the way. It keeps only what
 * the fields read, so a record of any size can be read in flat memory.
 */
export class Recorder {
  private readonly parser: Parser;
  private readonly copy: TapeCopy;
  private readonly taken: number[] = [];
  private skips = true;
  private top = 0;
  /** The walk has not entered the open element at this depth, so nothing inside it matches. */
  private idleBelow = Infinity;
  /** The matched elements that are open on the copy, and how many matches read the text in the innermost. */
  private readonly open: { depth: number; readers: number }[] = [];
  /** The element that is copied with all its content, and what the walk has made of its start tag. */
  private held: { entry: number; depth: number; state: "untested" | "entered" | "done" } | undefined = undefined;
  private readonly heldSize: TreeSize;
  private characters = 0;

  /** `extents` has one item for each slot of the walk. With `holdsRecord`, nothing is left out. */
  constructor(
    private readonly navigator: TapeNavigator,
    private readonly walk: Walk,
    private readonly extents: readonly Extent[],
    private readonly holdsRecord: boolean,
  ) {
    this.parser = navigator.surroundings.parser;
    this.copy = new TapeCopy(this.parser.node);
    this.heldSize = new TreeSize(this.parser);
  }

  /** Starts at the record's start tag, and returns the same as `add`. With `skips`, it moves the parser past what it ignores. */
  start(skips: boolean): boolean {
    const { copy, navigator, walk } = this;
    this.skips = skips;
    this.top = this.parser.node.depth;
    this.idleBelow = Infinity;
    this.characters = this.open.length = 0;
    this.heldSize.reset();
    copy.clear();
    navigator.tape.loadCopy(copy);
    walk.log = this.taken;
    const record = this.addStartTag();
    this.keepMatches(record, walk.start(navigator, record));
    return this.endsRecord();
  }

  /** Handles a node after the record's start tag. Returns whether it was the record's last node. */
  add(): boolean {
    const { node } = this.parser;
    const { kind, depth } = node;
    const readers = this.open.length === 0 ? 0 : this.open[this.open.length - 1].readers;
    if (this.held) this.addHeld(this.held);
    else if (kind === Kind.EndElement) this.leave(depth);
    else if (kind === Kind.Element && depth <= this.idleBelow && !this.walk.isDone) this.enter();
    else if (readers > 0 && isText(kind)) {
      this.copy.addLeaf();
      this.count(readers * node.value.length);
    }
    return this.endsRecord();
  }

  private endsRecord(): boolean {
    const { kind, depth, isEmpty } = this.parser.node;
    if (depth > this.top || (kind === Kind.Element && !isEmpty)) return this.skip();
    this.walk.log = undefined;
    return true;
  }

  private skip(): false {
    const { parser, open } = this;
    const isIdle = parser.document.openElements.length > this.idleBelow || this.walk.isDone;
    if (this.skips && isIdle && !this.held && !open.at(-1)?.readers) parser.skipSiblings();
    return false;
  }

  private addStartTag(): number {
    const { surroundings } = this.navigator;
    const { document, node, namespaces } = this.parser;
    const position = surroundings.positions && document.locator.position(node.start);
    return this.copy.addStartTag({ scope: namespaces.scope, order: surroundings.order, position });
  }

  private enter(): void {
    const entry = this.addStartTag();
    if (this.walk.needsContent(entry)) this.hold(entry, "untested");
    else this.keepMatches(entry, this.walk.enter(entry));
  }

  /** Keeps what has matched in the last start tag. */
  private keepMatches(element: number, isEntered: boolean): void {
    const { copy, walk } = this;
    const { depth, isEmpty } = this.parser.node;
    const slots = [...new Set(this.taken.splice(0))];
    const matches = slots.map((slot) => this.matchesFrom(slot, element));
    const extents = slots.flatMap((slot, at) => (matches[at][0] === element ? this.extents[slot] : []));
    if (extents.includes(Extent.Content) || (element === 0 && this.holdsRecord)) {
      this.hold(element, isEntered ? "entered" : "done");
      return;
    }
    if (!isEntered && !isEmpty) this.idleBelow = depth;
    if (slots.length === 0 && element > 0) {
      copy.remove(element);
      return;
    }
    for (const entry of matches.flat()) this.count(MATCH_SIZE + copy.value(entry).length);
    // An expression may read any attribute of the record itself.
    const attributes =
      element === 0 ? undefined : [...new Set(matches.flat())].filter((entry) => entry > element).sort((a, b) => a - b);
    copy.keepAttributes(attributes);
    for (const slot of attributes ? slots : []) {
      const found = walk.found[slot];
      for (let at = walk.counts[slot] - 1; at >= 0 && found[at] > element; at--)
        found[at] = element + Column.Size * (1 + (attributes as number[]).indexOf(found[at]));
    }
    const readers = (this.open.at(-1)?.readers ?? 0) + extents.filter((extent) => extent === Extent.Text).length;
    if (isEmpty) copy.close();
    else this.open.push({ depth, readers });
  }

  /** The matches of a slot in the start tag at this entry. */
  private matchesFrom(slot: number, element: number): number[] {
    const found = this.walk.found[slot];
    const end = this.walk.counts[slot];
    let start = end;
    while (start > 0 && found[start - 1] >= element) start--;
    return found.slice(start, end);
  }

  private leave(depth: number): void {
    if (this.open.at(-1)?.depth === depth) {
      this.open.pop();
      this.copy.close();
    }
    if (depth === this.idleBelow) this.idleBelow = Infinity;
    else if (depth < this.idleBelow && !this.walk.isDone) this.walk.leave();
  }

  private hold(entry: number, state: "untested" | "entered" | "done"): void {
    const { depth, isEmpty } = this.parser.node;
    this.held = { entry, depth, state };
    this.heldSize.mark();
    this.heldSize.add();
    this.copy.keepAttributes();
    if (isEmpty) this.release(this.held);
  }

  private addHeld(held: NonNullable<Recorder["held"]>): void {
    const { copy } = this;
    const { kind, depth, isEmpty } = this.parser.node;
    this.heldSize.add();
    if (kind === Kind.Element) {
      this.addStartTag();
      copy.keepAttributes();
      if (isEmpty) copy.close();
    } else if (kind !== Kind.EndElement) copy.addLeaf();
    else if (depth > held.depth) copy.close();
    else this.release(held);
  }

  private release({ entry, state }: NonNullable<Recorder["held"]>): void {
    const { walk, taken } = this;
    this.held = undefined;
    this.copy.close();
    if (state === "untested" ? walk.enter(entry) : state === "entered") walk.descend(entry);
    if (state === "untested" && taken.length === 0 && !this.open.at(-1)?.readers) {
      this.copy.remove(entry);
      this.heldSize.returnToMark();
    }
    taken.length = 0;
  }

  private count(characters: number): void {
    const { document, node } = this.parser;
    this.characters += characters;
    if (this.characters > document.limits.record) throw document.limitError("record", node.start);
  }
}
