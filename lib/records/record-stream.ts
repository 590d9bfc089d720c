import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import type { ItemPull } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import { Matcher } from "../path/matcher.ts";
import { TreeBuilder } from "../tree/builder.ts";
import type { XmlElement } from "../tree/element.ts";
import { walk } from "../tree/select.ts";
import { FieldCollector, isSimple } from "./field-collector.ts";
import { canFail, type Row, rowOf, someField } from "./fields.ts";
import { MOST_NAMES, noMatch } from "./no-match.ts";
import type { Query } from "./query.ts";
import { ParsedStartTag } from "./start-tag.ts";

const enum Doing {
  Searching,
  /** Passing over a record before `offset`. */
  Skipping,
  Collecting,
  Building,
  /** Building an element whose content decides whether it is a record. */
  Testing,
}

/** Finds the records of a document in one pass. */
export class RecordStream<T extends XmlElement | Row = XmlElement | Row> implements ItemPull<T> {
  current = undefined as unknown as T;
  /** The start tags above the current record, the outermost first, if the query needs them. */
  above: readonly XmlElement[] = [];
  /** The depth of the current record. */
  depth = 0;
  /** The records met so far, those before `offset` too. */
  matched = 0;
  /** The names met before the first match, for advice if there is none. */
  readonly seen = new Set<string>();
  /** Whether to warn at the end if nothing matched. */
  warnsOfNoMatch = true;
  /** The start tags that are open outside any record, if the query needs them. */
  readonly ancestors: XmlElement[] = [];

  private readonly matcher: Matcher;
  private readonly tag: ParsedStartTag;
  private readonly builder: TreeBuilder;
  private readonly collector: FieldCollector | undefined;
  private doing = Doing.Searching;
  private top = 0;
  /** Records found in an element that was tested, the last first. */
  private ready: XmlElement[] = [];

  constructor(
    readonly parser: Parser,
    private readonly query: Query,
  ) {
    const { fields, plan } = query;
    this.matcher = new Matcher(plan).start();
    this.tag = new ParsedStartTag(parser);
    this.builder = new TreeBuilder(parser, this.tag.tree);
    if (fields?.every(isSimple)) this.collector = new FieldCollector(fields, parser, this.tag);
    if (fields && someField(fields, canFail)) this.builder.positions = new Map();
  }

  /** Whether the parser stands outside every record, and every element that may turn out to be one. */
  get isBetweenRecords(): boolean {
    return this.doing === Doing.Searching && this.ready.length === 0;
  }

  next(): Status {
    const { parser, query } = this;
    if (this.matched - query.offset >= query.limit || query.limit === 0) {
      parser.close();
      return Status.Ended;
    }
    for (;;) {
      if (this.ready.length > 0) {
        if (this.deliverTested(this.ready.pop() as XmlElement)) return Status.Node;
        continue;
      }
      const status = parser.next();
      if (status === Status.Ended && this.matched === 0 && this.warnsOfNoMatch) {
        this.warnsOfNoMatch = false;
        parser.document.options.onWarning?.(noMatch(query.plan, this.seen, parser.document.sourceName));
      }
      if (status !== Status.Node || this.take()) return status;
    }
  }

  /** Takes the node in hand. Gives whether it has made a record whole. */
  private take(): boolean {
    const { kind, depth, name } = this.parser.node;
    if (this.matched === 0 && kind === Kind.Element && this.seen.size < MOST_NAMES) this.seen.add(name.text);
    switch (this.doing) {
      case Doing.Collecting:
        return (this.collector as FieldCollector).add() && this.finish((this.collector as FieldCollector).row());
      case Doing.Searching:
        if (kind === Kind.Element) return this.enter();
        if (kind === Kind.EndElement) this.leave();
        return false;
      case Doing.Skipping:
        if (depth === this.top) this.doing = Doing.Searching;
        return false;
      default:
        return this.build();
    }
  }

  private enter(): boolean {
    const { matcher, tag, query, collector } = this;
    const { depth, isEmpty } = this.parser.node;
    this.top = depth;
    if (query.plan.needsContent && matcher.needsContent(tag)) {
      this.doing = Doing.Testing;
      return this.build();
    }
    matcher.enter(tag);
    if (!matcher.hasEnd && !isEmpty) {
      if (query.needsAncestors) this.ancestors.push(tag.toElement());
      return false;
    }
    const isRecord = matcher.hasEnd;
    matcher.leave();
    if (!isRecord) return false;
    if (this.matched < query.offset) {
      this.matched++;
      if (!isEmpty) this.doing = Doing.Skipping;
      if (!isEmpty) this.parser.hurryThrough(depth);
      return false;
    }
    this.depth = depth;
    this.above = this.ancestors;
    this.doing = collector ? Doing.Collecting : Doing.Building;
    if (!collector) return this.build();
    collector.start(this.ancestors);
    return isEmpty && this.finish(collector.row());
  }

  private leave(): void {
    this.matcher.leave();
    if (this.query.needsAncestors) this.ancestors.pop();
  }

  private build(): boolean {
    const element = this.builder.add();
    if (!element) return false;
    if (this.doing === Doing.Building) return this.finish(this.recordOf(element));
    this.doing = Doing.Searching;
    walk(this.matcher, [element], this.ready, { outermost: true });
    this.ready.reverse();
    return false;
  }

  private deliverTested(element: XmlElement): boolean {
    if (this.matched < this.query.offset) {
      this.matched++;
      return false;
    }
    const between: XmlElement[] = [];
    for (let outer = element.parent; outer; outer = outer.parent) between.unshift(outer);
    this.depth = this.top + between.length;
    this.above = between.length > 0 ? [...this.ancestors, ...between] : this.ancestors;
    element.cutLoose();
    return this.finish(this.recordOf(element));
  }

  private recordOf(element: XmlElement): XmlElement | Row {
    const { fields } = this.query;
    const source = this.parser.document.sourceName;
    return fields
      ? rowOf(fields, element, { source, ancestors: this.above, positions: this.builder.positions })
      : element;
  }

  private finish(record: XmlElement | Row): true {
    this.current = record as T;
    this.doing = Doing.Searching;
    this.matched++;
    return true;
  }
}
