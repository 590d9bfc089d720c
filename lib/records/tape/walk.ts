import { entryAfter } from "../../parse/fast/fast-path.ts";
import { Column, Flag } from "../../parse/fast/wasm/layout.ts";
import { Kind } from "../../parse/kind.ts";
import type { TapeNavigator } from "./navigator.ts";
import type { RecordTape } from "./record-tape.ts";
import { TapeElement } from "./tape-element.ts";
import type { Branch, Edge, Trie } from "./trie.ts";

/**
 * Finds the matches of a trie's paths in one pass over an element. It creates no strings, except for predicates. `run`
 * does a complete element; a `Recorder` calls the single steps as it copies a record.
 */
export class Walk {
  /** For each slot, how many matches it has, and their entries in document order. */
  readonly counts: number[];
  readonly found: number[][];
  /** If set, receives the slot of each match. */
  log: number[] | undefined = undefined;
  private readonly element = new TapeElement();
  private tape = undefined as unknown as RecordTape;
  /** The branches of all open elements. Those of the innermost are at `from` to `to`, and new ones follow up to `top`. */
  private readonly active: Branch[] = [];
  private from = 0;
  private to = 0;
  private top = 0;
  private readonly outerFrom: number[] = [];
  private depth = 0;
  private readonly positions: number[] = [];
  /** How many slots may still get a match. */
  private left = 0;

  constructor(private readonly trie: Trie) {
    this.counts = trie.takesAll.map(() => 0);
    this.found = trie.takesAll.map(() => []);
  }

  get isDone(): boolean {
    return this.left === 0;
  }

  run(navigator: TapeNavigator, element: number): void {
    if (this.start(navigator, element)) this.descend(element);
  }

  /** Starts at the element that the paths are relative to. Returns the same as `enter`. */
  start(navigator: TapeNavigator, element: number): boolean {
    const { counts } = this;
    for (let slot = 0; slot < counts.length; slot++) counts[slot] = 0;
    this.element.navigator = navigator;
    this.tape = navigator.tape;
    this.left = counts.length;
    this.from = this.to = this.top = this.depth = 0;
    this.reach(this.trie.root, element);
    return this.open(element);
  }

  /** Handles a start tag. Returns whether anything in the element may match; if so, `leave` must follow its content. */
  enter(element: number): boolean {
    const { active, to } = this;
    const { source, piece } = this.tape;
    this.top = to;
    for (let at = this.from; at < to; at++) {
      const branch = active[at];
      if (branch.isDeep) this.reachDeep(branch, element);
      const edge = piece
        ? branch.edgeByNumber.get(piece.tape[element], piece.vocabulary)
        : branch.edges.get(source.nameAt(element).text);
      if (edge !== undefined) this.follow(edge, element);
      for (let index = 0; index < branch.testedEdges.length; index++) {
        if (this.isNamedBy(branch.testedEdges[index], element)) this.follow(branch.testedEdges[index], element);
      }
    }
    return this.top > to && this.open(element);
  }

  leave(): void {
    this.to = this.from;
    this.from = this.outerFrom[--this.depth];
  }

  /** Handles the content and the end of a complete element, for which `enter` has returned true. */
  descend(element: number): void {
    const { tape } = this.tape.source;
    const end = tape[element + Column.Link];
    for (let entry = entryAfter(element, tape[element]); entry < end && this.left > 0; ) {
      const type = tape[entry];
      const kind: Kind = type & Flag.KindMask;
      if (kind === Kind.Element) entry = this.enter(entry) ? entryAfter(entry, type) : tape[entry + Column.Link];
      else {
        if (kind === Kind.EndElement) this.leave();
        entry += Column.Size;
      }
    }
  }

  /** Whether `enter` needs the complete element, because a predicate reads its content. */
  needsContent(element: number): boolean {
    const isTested = (edge: Edge | undefined): boolean => edge?.others.some(({ state }) => state.needsContent) === true;
    for (let at = this.from; at < this.to; at++) {
      const { edges, testedEdges } = this.active[at];
      if (isTested(edges.get(this.tape.source.nameAt(element).text))) return true;
      if (testedEdges.some((edge) => isTested(edge) && this.isNamedBy(edge, element))) return true;
    }
    return false;
  }

  private open(element: number): boolean {
    if (this.top === this.to || (this.tape.source.tape[element] & Flag.Empty) !== 0) return false;
    this.outerFrom[this.depth++] = this.from;
    this.from = this.to;
    this.to = this.top;
    const { counters } = this.trie;
    for (let at = 0; at < counters; at++) this.positions[(this.depth - 1) * counters + at] = 0;
    return true;
  }

  private isNamedBy({ first }: Edge, entry: number): boolean {
    this.element.entry = entry;
    const wanted = first.test?.localName;
    return (wanted === "*" || wanted === this.element.localName) && first.matches?.(this.element) === true;
  }

  private follow(edge: Edge, entry: number): void {
    const { always, byKey, byPosition, others } = edge;
    if (always !== undefined) this.reach(always, entry);
    for (let at = 0; at < byKey.length; at++) {
      const key = this.tape.attributeOf(entry, byKey[at].attribute);
      const branch = key < 0 ? undefined : byKey[at].branches.find(this.tape, key);
      if (branch !== undefined) this.reach(branch, entry);
    }
    const nth = byPosition?.get(this.nextPosition(edge.counter));
    if (nth !== undefined) this.reach(nth, entry);
    for (let at = 0; at < others.length; at++) {
      const { state, counter, branch } = others[at];
      const { predicates } = state;
      this.element.entry = entry;
      let passed = 0;
      while (passed < predicates.length && predicates[passed](this.element, this.nextPosition(counter + passed)))
        passed++;
      if (passed === predicates.length) this.reach(branch, entry);
    }
  }

  private nextPosition(counter: number): number {
    return ++this.positions[(this.depth - 1) * this.trie.counters + counter];
  }

  private reach(branch: Branch, element: number): void {
    const { ending } = branch;
    for (let at = 0; at < ending.length; at++) this.take(ending[at], element);
    if (branch.hasAttributes) this.takeAttributes(branch, element);
    if (branch.hasEdges || branch.isDeep) this.active[this.top++] = branch;
    if (branch.deep !== undefined) this.reachDeep(branch.deep, element);
  }

  /** An element can reach a deep branch twice: from its parent, and by a step of its own. */
  private reachDeep(branch: Branch, element: number): void {
    for (let at = this.to; at < this.top; at++) if (this.active[at] === branch) return;
    this.reach(branch, element);
  }

  private takeAttributes(branch: Branch, element: number): void {
    const { source, piece } = this.tape;
    const { tape } = source;
    const end = piece ? entryAfter(element, tape[element]) : this.tape.contentOf(element);
    for (let entry = element + Column.Size; entry < end; entry += Column.Size) {
      const slots = piece
        ? branch.attributesByNumber.get(tape[entry], piece.vocabulary)
        : branch.attributes.get(source.nameAt(entry).text);
      for (let at = 0; slots !== undefined && at < slots.length; at++) this.take(slots[at], entry);
    }
    for (let at = 0; at < branch.attributeTests.length; at++) {
      const { test, slot } = branch.attributeTests[at];
      for (const entry of this.tape.attributesOf(element))
        if (test.matches(this.tape.namedOf(entry))) this.take(slot, entry);
    }
  }

  private take(slot: number, entry: number): void {
    const found = this.found[slot];
    const count = this.counts[slot];
    const takesAll = this.trie.takesAll[slot];
    // The alternatives of a union may select the nodes of one start tag in any order, or twice.
    let at = count;
    while (at > 0 && found[at - 1] > entry) at--;
    if (at > 0 && (!takesAll || found[at - 1] === entry)) return;
    for (let later = count; later > at; later--) found[later] = found[later - 1];
    found[at] = entry;
    this.counts[slot] = takesAll ? count + 1 : 1;
    if (count === 0 && !takesAll) this.left--;
    this.log?.push(slot);
  }
}
