import { NotWhole } from "../../parse/fast/fast-path.ts";
import { Kind } from "../../parse/kind.ts";
import type { Parser } from "../../parse/parser.ts";
import { Status } from "../../parse/token.ts";
import { Matcher } from "../../path/matcher.ts";
import type { Plan } from "../../path/plan.ts";
import { Candidates } from "../../records/candidates.ts";
import { Surroundings } from "../../records/look-back/surroundings.ts";
import type { Query } from "../../records/query.ts";
import { ParsedStartTag } from "../../records/start-tag.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import type { XmlElement } from "../../tree/element.ts";
import { Decision, NOT_WRITTEN, type WrittenElement } from "./element.ts";
import type { FilteredCopy } from "./filtered-copy.ts";
import { TestedElement } from "./tested-element.ts";
import type { WrittenInput } from "./written-input.ts";

/** Matches a path against a document as `RecordStream` does, and tells a `FilteredCopy` which elements to keep. */
export class ElementSelector {
  matched = 0;
  /** The names seen before the first match, for suggestions if nothing matches. */
  readonly seen: Set<string>;
  private readonly matcher: Matcher;
  private readonly untested: Matcher | undefined;
  private readonly tag: ParsedStartTag;
  private readonly surroundings: Surroundings;
  private readonly builder: TreeBuilder;
  private readonly candidates: Candidates;
  private tested: TestedElement | undefined = undefined;
  /** The depth of the open element whose content cannot affect whether it is kept, or -1. */
  private skippedDepth = -1;
  /** Whether the next node is a start tag that is being read again. */
  private isRereading = false;
  private isAfterWhitespace = false;

  /** `untested` is the path without its predicates. If it is `undefined`, the matches are dropped instead of kept. */
  constructor(
    private readonly parser: Parser,
    private readonly query: Query,
    untested: Plan | undefined,
    private readonly input: WrittenInput,
    private readonly copy: FilteredCopy,
  ) {
    this.matcher = new Matcher(query.plan).start();
    this.untested = untested && new Matcher(untested).start();
    this.tag = new ParsedStartTag(parser);
    this.surroundings = new Surroundings(parser, this.tag);
    this.builder = new TreeBuilder(parser, this.tag.tree);
    // Unless the matches are dropped, an element that fails must be read in order to drop it.
    this.candidates = new Candidates(parser, query.plan, !untested);
    this.seen = this.candidates.seen;
    if (query.needsAncestors) this.surroundings.prepare(query.lookups);
    if (query.needsLines) this.surroundings.positions = this.builder.positions = new Map();
  }

  /** Whether some tags have been read but not yet passed to `copy`. */
  get isTesting(): boolean {
    return this.tested !== undefined;
  }

  /** Reads until the available input is consumed. */
  run(): Status {
    const { parser, surroundings } = this;
    const { isWatching } = surroundings;
    for (;;) {
      if (!isWatching) this.skip();
      const status = parser.next();
      if (status !== Status.Node) return status;
      if (isWatching && !this.isRereading) surroundings.feed();
      this.take();
      if (!this.isRereading) this.isAfterWhitespace = parser.node.kind === Kind.Whitespace;
    }
  }

  private skip(): void {
    const { fast } = this.parser;
    if (!fast || this.tested) return;
    const { position } = fast;
    if (this.skippedDepth >= 0) this.parser.skipSiblings();
    else this.candidates.skip(this.matched > 0);
    if (fast.position !== position) this.isAfterWhitespace = fast.isAfterWhitespace;
  }

  private take(): void {
    const { kind, depth, name } = this.parser.node;
    if (this.matched === 0 && kind === Kind.Element) this.candidates.noteName(name.text);
    if (this.tested) this.build(this.tested);
    else if (this.skippedDepth >= 0) {
      if (depth > this.skippedDepth) return;
      this.skippedDepth = -1;
      this.leave();
    } else if (kind === Kind.Element) this.enter();
    else if (kind === Kind.EndElement) {
      if (this.query.needsAncestors) this.surroundings.close();
      this.leave();
    } else if (kind === Kind.Declaration) this.copy.declaration(this.input.position());
  }

  private enter(): void {
    const { parser, matcher, tag, query } = this;
    const { depth, isEmpty } = parser.node;
    if (query.plan.needsContent && matcher.needsContent(tag)) {
      const usesTape = query.testsOnTape && !parser.dtd?.attributesWithRules.size;
      tag.entry = usesTape ? this.wholeElement(true) : NotWhole.Never;
      this.isRereading = tag.entry === NotWhole.Yet;
      if (tag.entry === NotWhole.Never) {
        this.tested = new TestedElement();
        this.build(this.tested);
      }
      if (tag.entry < 0) return;
    }
    matcher.enter(tag);
    const element = this.startTag();
    if (matcher.hasEnd) {
      element.decision = this.decisionForMatch(depth);
      this.matched++;
    } else if (element.decision === Decision.Undecided && !matcher.canMatchBelow) element.decision = Decision.Drop;
    this.copy.enter(element);
    if (isEmpty) this.leave();
    else if (element.decision === Decision.Keep || element.decision === Decision.Undecided) {
      if (query.needsAncestors) this.surroundings.open();
    } else if (this.wholeElement(false) < 0) this.skippedDepth = depth;
    else {
      parser.fast?.skipElement();
      this.leave();
    }
  }

  private leave(): void {
    this.matcher.leave();
    this.copy.leave(this.endTag());
  }

  private build(tested: TestedElement): void {
    const { builder, surroundings } = this;
    const { kind, isEmpty, depth } = this.parser.node;
    const whole = builder.add();
    if (kind === Kind.Element) {
      if (surroundings.isWatching) surroundings.number(builder.latest as XmlElement);
      tested.enter(this.startTag(), builder.latest as XmlElement);
    }
    if (kind === Kind.EndElement || (kind === Kind.Element && isEmpty)) tested.leave(this.endTag());
    if (!whole) return;
    this.tested = undefined;
    const decisionForMatch = (isOutermost: boolean): Decision => this.decisionForMatch(isOutermost ? depth : depth + 1);
    this.matched += tested.finish(whole, this.matcher, this.copy, decisionForMatch);
  }

  /** The current start tag, with the decision that applies if its element does not match. */
  private startTag(): WrittenElement {
    const { input, untested } = this;
    const { name, depth, synthetic } = this.parser.node;
    untested?.enter(this.tag);
    const decision = untested?.hasEnd && depth > 0 ? Decision.Undecided : Decision.Keep;
    if (synthetic) return { name: name.text, decision, start: NOT_WRITTEN, tagEnd: NOT_WRITTEN, mark: 0 };
    const tagStart = input.tagStart();
    const start = this.isAfterWhitespace ? input.blankStart(tagStart) : tagStart;
    return { name: name.text, decision, start, tagEnd: input.position(), mark: 0 };
  }

  private endTag(): number {
    this.untested?.leave();
    return this.input.position();
  }

  private decisionForMatch(depth: number): Decision {
    if (this.untested) return Decision.Record;
    return depth === 0 ? Decision.Keep : Decision.Drop;
  }

  private wholeElement(mayWait: boolean): number | NotWhole {
    const { parser, surroundings } = this;
    return surroundings.isIdleBelow(parser.node.depth) ? parser.wholeElement(mayWait) : NotWhole.Never;
  }
}
