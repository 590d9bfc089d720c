import { type FastPath, NotWhole } from "../parse/fast/fast-path.ts";
import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import { Status } from "../parse/token.ts";
import { Matcher } from "../path/matcher.ts";
import type { Plan } from "../path/plan.ts";
import { TreeBuilder } from "../tree/builder.ts";
import type { XmlElement } from "../tree/element.ts";
import { Candidates } from "./candidates.ts";
import type { Needs } from "./look-back/rewrite.ts";
import { Surroundings } from "./look-back/surroundings.ts";
import type { Query } from "./query.ts";
import { ParsedStartTag } from "./start-tag.ts";
import { TapeElement } from "./tape/tape-element.ts";

export const enum Phase {
  Searching,
  /** Moving to the end of an element whose content does not matter. */
  Skipping,
  /** Building an element whose content decides whether it matches. */
  Testing,
  /** Passing the nodes of an element to `onContent`. */
  Reading,
  /** Waiting to read a start tag again once more input is available: to test its element, or to read it. */
  Retesting,
  Rereading,
}

/**
 * Matches a path against a document in one pass. A subclass decides what happens to each element. Its methods return
 * whether `next` should stop, because there is something for the caller.
 */
export abstract class RecordFinder {
  /** The number of matches so far. */
  matched = 0;
  /** The names seen before the first match, for suggestions if nothing matches. */
  readonly seen: Set<string>;
  /** The name of the element that is being tested or read, as written. */
  recordName = "";
  readonly tag: ParsedStartTag;
  protected readonly matcher: Matcher;
  readonly surroundings: Surroundings;
  protected readonly builder: TreeBuilder;
  protected phase = Phase.Searching;
  /** The depth of the last start tag that was met while searching. */
  protected top = 0;
  /** Whether the subclass reports a record only at its end. */
  protected readsWhole = false;
  private readonly candidates: Candidates;
  private readonly tested = new TapeElement();
  // Copied from the query. Its copies differ in their hidden class, and V8 would compile this class again for each.
  private readonly plan: Plan;
  private readonly needsAncestors: boolean;
  /** The depth of the outermost open element whose content was tested on the tape, or -1. */
  private testedDepth = -1;

  /** With `skipsFailures`, an element whose attributes fail the path's last step may not be reported. */
  constructor(
    readonly parser: Parser,
    readonly query: Query,
    skipsFailures: boolean,
  ) {
    this.plan = query.plan;
    this.needsAncestors = query.needsAncestors;
    this.matcher = new Matcher(query.plan).start();
    this.tag = new ParsedStartTag(parser);
    this.builder = new TreeBuilder(parser, this.tag.tree);
    this.surroundings = new Surroundings(parser, this.tag);
    this.tested.navigator = this.surroundings.navigator;
    this.candidates = new Candidates(parser, query.plan, skipsFailures);
    this.seen = this.candidates.seen;
    if (query.needsAncestors) this.prepare({ lookups: query.lookups, lines: query.needsLines });
  }

  /** Call this before the first node, for expressions that will be evaluated on the records. */
  prepare({ lookups, lines }: Pick<Needs, "lookups" | "lines">): void {
    this.surroundings.prepare(lookups);
    if (lines) this.builder.positions = this.surroundings.keepPositions();
  }

  /** The start tags that are open outside any record, the outermost first, if the query needs them. */
  get ancestors(): readonly XmlElement[] {
    return this.surroundings.ancestors;
  }

  /** Whether the parser is outside every record, and outside every element that may turn out to be one. */
  get isBetweenRecords(): boolean {
    return this.phase === Phase.Searching && this.testedDepth < 0;
  }

  get isRereading(): boolean {
    return this.phase === Phase.Retesting || this.phase === Phase.Rereading;
  }

  /** Handles a start tag that the matcher has entered. It must call `descend` or `skipContent`, or set `phase`. */
  protected abstract onStartTag(): boolean;
  /** Handles an element that was built for testing, and that the matcher has not seen. */
  protected abstract onTested(element: XmlElement): boolean;

  /** Handles a node in the phases `Reading` and `Rereading`, which only a subclass sets. */
  protected onContent(): boolean {
    return false;
  }

  protected find(): Status {
    const { parser, surroundings } = this;
    for (;;) {
      this.skip();
      const status = parser.next();
      if (status === Status.NeedsInput) surroundings.copyAncestors();
      if (status !== Status.Node) return status;
      if (surroundings.isWatching && !this.isRereading) {
        // A lookup can take what it needs from a sibling only if that is complete on the tape.
        if (this.startsWhole() && parser.wholeElement(true) === NotWhole.Yet) continue;
        surroundings.feed();
      }
      if (this.take()) return status;
    }
  }

  protected skip(): void {
    const { parser, phase, surroundings } = this;
    if (surroundings.isWatching && !surroundings.isIdleBelow(parser.document.openElements.length - 1)) return;
    if (phase === Phase.Searching) this.candidates.skip(this.matched > 0);
    else if (phase === Phase.Skipping) parser.skipSiblings();
  }

  protected take(): boolean {
    const { kind, depth, name } = this.parser.node;
    if (this.matched === 0 && kind === Kind.Element) this.candidates.noteName(name.text);
    switch (this.phase) {
      case Phase.Searching:
      case Phase.Retesting:
        if (kind === Kind.Element) return this.enter();
        if (kind !== Kind.EndElement) return false;
        if (this.needsAncestors) this.surroundings.close();
        this.leave();
        return false;
      case Phase.Skipping:
        if (depth === this.top) this.leave();
        return false;
      case Phase.Testing:
        return this.test();
      default:
        return this.onContent();
    }
  }

  /** Goes on to search the content of the current element. */
  protected descend(): void {
    if (this.parser.node.isEmpty) this.leave();
    else if (this.needsAncestors) this.surroundings.open();
  }

  protected skipContent(): void {
    const { parser } = this;
    if (parser.node.isEmpty) this.leave();
    else if (this.wholeElement(false, 0) < 0) this.phase = Phase.Skipping;
    else {
      parser.fast?.skipElement();
      this.leave();
    }
  }

  /** Ends the innermost element that the matcher has entered. */
  protected leave(): void {
    this.phase = Phase.Searching;
    this.matcher.leave();
    if (this.testedDepth === this.parser.node.depth) this.testedDepth = -1;
  }

  /** Adds the current node to the element that is being built. Returns that element once it is complete. */
  protected build(): XmlElement | undefined {
    const element = this.builder.add();
    if (this.parser.node.kind === Kind.Element) this.surroundings.number(this.builder.latest as XmlElement);
    return element;
  }

  /** See `Surroundings.wholeElement`. */
  protected wholeElement(mayWait: boolean, copies: number): number | NotWhole {
    const { parser, surroundings } = this;
    if (surroundings.isWatching && !surroundings.isIdleBelow(parser.node.depth)) return NotWhole.Never;
    return surroundings.wholeElement(mayWait, copies);
  }

  /** Whether the current node starts a record or an element to test, so that nothing is reported before its end. */
  private startsWhole(): boolean {
    const { matcher, tag } = this;
    if (!this.readsWhole || this.phase !== Phase.Searching || this.parser.node.kind !== Kind.Element) return false;
    if (matcher.needsContent(tag)) return true;
    // Entering it twice would count it twice.
    if (this.plan.countsPositions) return false;
    matcher.enter(tag);
    const { hasEnd } = matcher;
    matcher.leave();
    return hasEnd;
  }

  private enter(): boolean {
    const { matcher, tag, parser } = this;
    const { depth, name } = parser.node;
    this.phase = Phase.Searching;
    this.top = depth;
    if (this.testedDepth < 0) this.recordName = name.text;
    if (!this.plan.needsContent || !matcher.needsContent(tag)) {
      matcher.enter(tag);
      return this.onStartTag();
    }
    const entry = this.wholeElement(true, 1);
    if (entry < 0) {
      this.phase = entry === NotWhole.Yet ? Phase.Retesting : Phase.Testing;
      return this.phase === Phase.Testing && this.test();
    }
    if (this.testedDepth < 0) this.testedDepth = depth;
    this.surroundings.navigator.tape.loadWhole((parser.fast as FastPath).piece, entry);
    this.tested.entry = entry;
    matcher.enter(this.tested);
    return this.onStartTag();
  }

  private test(): boolean {
    const element = this.build();
    if (!element) return false;
    this.phase = Phase.Searching;
    return this.onTested(element);
  }
}
