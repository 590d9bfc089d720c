import { type FastPath, NotWhole } from "../parse/fast/fast-path.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Column } from "../parse/fast/wasm/layout.ts";
import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import type { ItemPull } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import { Matcher } from "../path/matcher.ts";
import type { Plan } from "../path/plan.ts";
import { TreeBuilder } from "../tree/builder.ts";
import type { XmlElement } from "../tree/element.ts";
import { walk } from "../tree/select.ts";
import { noteNames, noteNamesInTree, noteNamesOnTape, SAMPLED_RECORDS, warnAtEnd } from "./advice.ts";
import { Candidates } from "./candidates.ts";
import { FieldCollector, isSimple } from "./field-collector.ts";
import { conversionCanFail, type Row, someField } from "./fields.ts";
import type { Needs } from "./look-back/rewrite.ts";
import { Surroundings } from "./look-back/surroundings.ts";
import type { Query } from "./query.ts";
import { ParsedStartTag } from "./start-tag.ts";
import { TapeFields } from "./tape-fields.ts";
import { rowOf } from "./values.ts";

const enum Phase {
  Searching,
  /** Skipping a record before `offset`. */
  Skipping,
  /** Waiting to read a record's start tag again, once more of the record is available. */
  Rereading,
  /** The same for an element whose content is to be tested. */
  Retesting,
  Collecting,
  Building,
  /** Building an element whose content decides whether it is a record. */
  Testing,
}

/** Writes records directly from the input. Each method returns `false` if the record must be built instead. */
export interface RecordCopier {
  element(parser: Parser, piece: Piece, entry: number): boolean;
  row(piece: Piece, found: TapeFields): boolean;
}

/** A record never counts for more against `limits.record` than this factor times its bytes, for each field. */
const MAX_COST_FACTOR = 8;

/** Finds the records of a document in one pass. */
export class RecordStream<T extends XmlElement | Row = XmlElement | Row> implements RecordPull<T> {
  current = undefined as unknown as T;
  /** The start tags above the current record, the outermost first, if the query needs them. */
  above: readonly XmlElement[] = [];
  /** The depth of the current record. */
  depth = 0;
  /** The number of records found so far, including those before `offset`. */
  matched = 0;
  /** The names seen before the first match, for suggestions if nothing matches. */
  readonly seen: Set<string>;
  /** Whether to warn at the end if nothing matched. */
  warnsOfNoMatch = true;
  /** The start tags that are open outside any record, if the query needs them. */
  readonly ancestors: XmlElement[];

  copier: RecordCopier | undefined = undefined;
  /** Whether the copier has written the current record, in which case `current` was not built. */
  isCopied = false;
  /** The name of the record that is being read, as written. */
  recordName = "";

  private readonly matcher: Matcher;
  readonly tag: ParsedStartTag;
  private readonly surroundings: Surroundings;
  private readonly builder: TreeBuilder;
  private readonly collector: FieldCollector | undefined;
  private readonly tapeFields: TapeFields | undefined;
  private readonly candidates: Candidates;
  // Copied from the query. Its copies differ in their hidden class, and V8 would compile this class again for each.
  private readonly plan: Plan;
  private readonly hasFields: boolean;
  private readonly offset: number;
  private readonly limit: number;
  private readonly needsAncestors: boolean;
  private readonly testsOnTape: boolean;
  /** Whether the names in the first records are noted, for suggestions if a field matches nothing. */
  private readonly notesNames: boolean;
  private phase = Phase.Searching;
  private top = 0;
  /** Whether every node must be passed to `surroundings`. */
  private isWatching = false;
  /** The depth of the outermost open element whose content failed a predicate on the tape, or -1. */
  private failedDepth = -1;
  /** Records found in an element that was tested, in reverse order. */
  private ready: XmlElement[] = [];

  constructor(
    readonly parser: Parser,
    readonly query: Query,
  ) {
    const { fields, plan } = query;
    this.matcher = new Matcher(plan).start();
    this.tag = new ParsedStartTag(parser);
    this.builder = new TreeBuilder(parser, this.tag.tree);
    if (fields?.every(isSimple)) this.collector = new FieldCollector(fields, parser, this.tag);
    this.tapeFields = fields && TapeFields.of(fields, parser);
    this.candidates = new Candidates(parser, plan, true);
    this.seen = this.candidates.seen;
    this.plan = plan;
    this.hasFields = fields !== undefined;
    this.notesNames = Boolean(fields?.length);
    this.offset = query.offset;
    this.limit = query.limit;
    this.needsAncestors = query.needsAncestors;
    this.testsOnTape = query.testsOnTape;
    this.surroundings = new Surroundings(parser, this.tag);
    this.ancestors = this.surroundings.ancestors;
    if (fields && someField(fields, conversionCanFail)) this.builder.positions = new Map();
    if (query.needsAncestors) this.prepare({ lookups: query.lookups, lines: query.needsLines });
  }

  /** Call this before the first record, for expressions that will be evaluated on the records. */
  prepare({ lookups, lines }: Pick<Needs, "lookups" | "lines">): void {
    const { surroundings, builder } = this;
    surroundings.prepare(lookups);
    this.isWatching = surroundings.isWatching;
    if (lines) surroundings.positions = builder.positions ??= new Map();
  }

  get stream(): this {
    return this;
  }

  /** Whether the parser is outside every record, and outside every element that may turn out to be one. */
  get isBetweenRecords(): boolean {
    return this.phase === Phase.Searching && this.ready.length === 0 && this.failedDepth < 0;
  }

  get isRereading(): boolean {
    return this.phase === Phase.Rereading || this.phase === Phase.Retesting;
  }

  next(): Status {
    const { parser } = this;
    if (this.matched - this.offset >= this.limit || this.limit === 0) {
      parser.close();
      return Status.Ended;
    }
    for (;;) {
      if (this.ready.length > 0) {
        if (this.deliverTested(this.ready.pop() as XmlElement)) return Status.Node;
        continue;
      }
      if (!this.isWatching) this.skip();
      const status = parser.next();
      if (status !== Status.Node) return this.pause(status);
      if (this.isWatching && !this.isRereading) this.surroundings.feed();
      if (this.take()) return status;
    }
  }

  private skip(): void {
    if (this.phase === Phase.Skipping) this.parser.skipSiblings();
    else if (this.phase === Phase.Searching) this.candidates.skip(this.matched > 0);
  }

  private pause(status: Status): Status {
    const { query } = this;
    const { options, sourceName } = this.parser.document;
    if (status === Status.Ended && this.warnsOfNoMatch) {
      this.warnsOfNoMatch = false;
      warnAtEnd(query, this, sourceName, options.onWarning);
    }
    return status;
  }

  /** Handles the current node. Returns whether it completed a record. */
  private take(): boolean {
    const { kind, depth, name } = this.parser.node;
    if (this.matched === 0 && kind === Kind.Element) this.candidates.noteName(name.text);
    if (kind === Kind.Element && this.isSampling && (this.phase === Phase.Collecting || this.phase === Phase.Building))
      noteNames(this.parser, false, this.query.namesInRecords);
    switch (this.phase) {
      case Phase.Collecting:
        return (this.collector as FieldCollector).add() && this.finish((this.collector as FieldCollector).row());
      case Phase.Searching:
        if (kind === Kind.Element) return this.enter();
        if (kind === Kind.EndElement) this.leave();
        return false;
      case Phase.Skipping:
        if (depth === this.top) this.phase = Phase.Searching;
        return false;
      case Phase.Rereading:
        return this.begin();
      case Phase.Retesting:
        this.phase = Phase.Searching;
        return this.enter();
      default:
        return this.build();
    }
  }

  private enter(): boolean {
    const { matcher, tag } = this;
    const { depth, isEmpty, name } = this.parser.node;
    this.top = depth;
    if (this.failedDepth < 0) this.recordName = name.text;
    const isTested = this.plan.needsContent && matcher.needsContent(tag);
    if (isTested) {
      tag.entry =
        this.testsOnTape && !this.parser.dtd?.attributesWithRules.size ? this.wholeElement(true) : NotWhole.Never;
      if (tag.entry < 0) {
        this.phase = tag.entry === NotWhole.Yet ? Phase.Retesting : Phase.Testing;
        return this.phase === Phase.Testing && this.build();
      }
    }
    matcher.enter(tag);
    if (!matcher.hasEnd && !isEmpty) {
      if (isTested && this.failedDepth < 0) this.failedDepth = depth;
      if (this.needsAncestors) this.surroundings.open();
      return false;
    }
    const isRecord = matcher.hasEnd;
    matcher.leave();
    if (!isRecord) return false;
    if (this.matched < this.offset) {
      this.matched++;
      if (!isEmpty) this.phase = Phase.Skipping;
      return false;
    }
    this.depth = depth;
    this.above = this.ancestors;
    return this.begin();
  }

  /** Begins the record whose start tag is the current node. */
  private begin(): boolean {
    const { parser, tapeFields } = this;
    const { isEmpty } = parser.node;
    const usesTape = this.hasFields ? tapeFields !== undefined : this.copier !== undefined;
    const entry = usesTape ? this.wholeElement(tapeFields?.fields.length !== 0) : NotWhole.Never;
    if (entry === NotWhole.Yet) {
      this.phase = Phase.Rereading;
      return false;
    }
    if (this.isSampling) noteNames(parser, true, this.query.namesInRecords);
    if (entry >= 0 && this.takeWhole(parser.fast as FastPath, entry)) return true;
    // The collector skips content that no field needs.
    const collector = this.surroundings.isIdleBelow(parser.node.depth) ? this.collector : undefined;
    this.phase = collector ? Phase.Collecting : Phase.Building;
    if (!collector) return this.build();
    collector.start(this.ancestors, this.isSampling);
    return isEmpty && this.finish(collector.row());
  }

  private get isSampling(): boolean {
    return this.matched - this.offset < SAMPLED_RECORDS && this.notesNames;
  }

  /** The tape entry of the current element, if it is complete on the tape and no limit or `Watch` applies to it. */
  private wholeElement(mayWait: boolean): number | NotWhole {
    const { parser } = this;
    if (this.isWatching && !this.surroundings.isIdleBelow(parser.node.depth)) return NotWhole.Never;
    const entry = parser.wholeElement(mayWait);
    if (entry < 0) return entry;
    const { tape } = (parser.fast as FastPath).piece;
    const size = tape[tape[entry + Column.Link] + Column.Start] - tape[entry + Column.Start];
    return MAX_COST_FACTOR * size * (this.tapeFields?.fields.length || 1) > parser.document.limits.record
      ? NotWhole.Never
      : entry;
  }

  /** Reads a record directly from the tape, unless the DTD may affect it. */
  private takeWhole(fast: FastPath, entry: number): boolean {
    const { parser, tapeFields, copier } = this;
    const { piece } = fast;
    const ruled = parser.dtd?.attributesWithRules;
    if (
      ruled?.size &&
      (!tapeFields ||
        this.isSampling ||
        tapeFields.computes ||
        [...tapeFields.search.attributes].some((name) => ruled.has(name)))
    )
      return false;
    if (this.isSampling) noteNamesOnTape(piece, entry, this.query.namesInRecords);
    tapeFields?.find(piece, entry, this.tag, this.ancestors);
    const isCopied = (tapeFields ? copier?.row(piece, tapeFields) : copier?.element(parser, piece, entry)) ?? false;
    if (!isCopied && !tapeFields) return false;
    this.finish(isCopied ? this.current : (tapeFields as TapeFields).row(entry));
    this.isCopied = isCopied;
    parser.fast?.skipElement();
    return true;
  }

  private leave(): void {
    this.matcher.leave();
    if (this.failedDepth === this.parser.node.depth) this.failedDepth = -1;
    if (this.needsAncestors) this.surroundings.close();
  }

  private build(): boolean {
    const element = this.builder.add();
    if (this.isWatching && this.parser.node.kind === Kind.Element)
      this.surroundings.number(this.builder.latest as XmlElement);
    if (!element) return false;
    if (this.phase === Phase.Building) return this.finish(this.recordOf(element));
    this.phase = Phase.Searching;
    walk(this.matcher, [element], this.ready, { outermost: true });
    this.ready.reverse();
    return false;
  }

  private deliverTested(element: XmlElement): boolean {
    if (this.matched < this.offset) {
      this.matched++;
      return false;
    }
    if (this.isSampling) noteNamesInTree(element, this.query.namesInRecords);
    const between: XmlElement[] = [];
    for (let outer = element.parent; outer; outer = outer.parent) between.unshift(outer);
    this.depth = this.top + between.length;
    this.above = between.length > 0 ? [...this.ancestors, ...between] : this.ancestors;
    // Lookups find the elements in between through the record's parent.
    if (!this.isWatching || (!this.query.fields && this.query.lookups.length > 0)) element.unlinkFromParent();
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
    this.isCopied = false;
    this.phase = Phase.Searching;
    this.matched++;
    return true;
  }
}

/** The records of a stream, or of a part of it. */
export interface RecordPull<T extends XmlElement | Row = XmlElement | Row> extends ItemPull<T> {
  readonly stream: RecordStream<T>;
}
