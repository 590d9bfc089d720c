import { Kind } from "../../parse/kind.ts";
import type { Parser } from "../../parse/parser.ts";
import type { Status } from "../../parse/token.ts";
import { Matcher } from "../../path/matcher.ts";
import type { Plan } from "../../path/plan.ts";
import type { Query } from "../../records/query.ts";
import { RecordFinder } from "../../records/record-finder.ts";
import type { XmlElement } from "../../tree/element.ts";
import { Decision, NOT_WRITTEN, type WrittenElement } from "./element.ts";
import type { FilteredCopy } from "./filtered-copy.ts";
import { TestedElement } from "./tested-element.ts";
import type { WrittenInput } from "./written-input.ts";

/** Tells a `FilteredCopy` which elements to keep. */
export class ElementSelector extends RecordFinder {
  private readonly untested: Matcher | undefined;
  /** The tags that have been read for a test, but not yet passed to `copy`. */
  private pending: TestedElement | undefined = undefined;
  private isAfterWhitespace = false;

  /** `untested` is the path without its predicates. If it is `undefined`, the matches are dropped instead of kept. */
  constructor(
    parser: Parser,
    query: Query,
    untested: Plan | undefined,
    private readonly input: WrittenInput,
    private readonly copy: FilteredCopy,
  ) {
    // Unless the matches are dropped, an element that fails must be read in order to drop it.
    super(parser, query, !untested);
    this.untested = untested && new Matcher(untested).start();
  }

  /** Reads until the available input is consumed. */
  run(): Status {
    return this.find();
  }

  /** While the parser waits for input: a position before every tag that `copy` has not been told of, or `NOT_WRITTEN`. */
  settledEnd(): number {
    return this.pending ? this.pending.start : this.input.settledEnd();
  }

  protected override skip(): void {
    const { fast } = this.parser;
    const position = fast?.position;
    super.skip();
    if (fast && fast.position !== position) this.isAfterWhitespace = fast.isAfterWhitespace;
  }

  protected override take(): boolean {
    const { kind } = this.parser.node;
    if (kind === Kind.Declaration) this.copy.declaration(this.input.position());
    super.take();
    if (!this.isRereading) this.isAfterWhitespace = kind === Kind.Whitespace;
    return false;
  }

  protected onStartTag(): boolean {
    const element = this.startTag();
    if (this.matcher.hasEnd) {
      element.decision = this.decisionForMatch(this.top);
      this.matched++;
    } else if (element.decision === Decision.Undecided && !this.matcher.canMatchBelow) element.decision = Decision.Drop;
    this.copy.enter(element);
    if (element.decision === Decision.Keep || element.decision === Decision.Undecided) this.descend();
    else this.skipContent();
    return false;
  }

  protected override leave(): void {
    super.leave();
    this.copy.leave(this.endTag());
  }

  protected override build(): XmlElement | undefined {
    const whole = super.build();
    const { kind, isEmpty } = this.parser.node;
    this.pending ??= new TestedElement();
    if (kind === Kind.Element) this.pending.enter(this.startTag(), this.builder.latest as XmlElement);
    if (kind === Kind.EndElement || (kind === Kind.Element && isEmpty)) this.pending.leave(this.endTag());
    return whole;
  }

  protected onTested(element: XmlElement): boolean {
    const { top } = this;
    const decisionForMatch = (isOutermost: boolean): Decision => this.decisionForMatch(isOutermost ? top : top + 1);
    this.matched += (this.pending as TestedElement).finish(element, this.matcher, this.copy, decisionForMatch);
    this.pending = undefined;
    return false;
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
}
