import { type FastPath, NotWhole } from "../parse/fast/fast-path.ts";
import { NameMap } from "../parse/fast/name-map.ts";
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
import { FieldCollector, isSimple } from "./field-collector.ts";
import { canFail, type Row, rowOf, someField } from "./fields.ts";
import { MOST_NAMES, noMatch } from "./no-match.ts";
import type { Query } from "./query.ts";
import { ParsedStartTag } from "./start-tag.ts";
import { TapeFields } from "./tape-fields.ts";

const enum Doing {
  Searching,
  /** Passing over a record before `offset`. */
  Skipping,
  /** Waiting for a record's start tag to come again, with more of the record behind it. */
  Rereading,
  Collecting,
  Building,
  /** Building an element whose content decides whether it is a record. */
  Testing,
}

/** Writes records straight from the input. Each method gives `false` if the record must be made after all. */
export interface RecordCopier {
  element(parser: Parser, piece: Piece, entry: number): boolean;
  row(piece: Piece, found: TapeFields): boolean;
}

/** No record counts for more against `limits.record` than this many times its bytes, for each field. */
const MOST_COST = 8;

/** The names without which an element can be skipped in the search for records, unless any name may matter. */
function wantedNames({ countsPositions, names, lastNames }: Plan): NameMap<boolean> | undefined {
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  const wanted = new Set(countsPositions ? names.map(local) : lastNames);
  return wanted.has("*") ? undefined : new NameMap(({ text }) => wanted.has(local(text)));
}

/** Finds the records of a document in one pass. */
export class RecordStream<T extends XmlElement | Row = XmlElement | Row> implements RecordPull<T> {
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

  copier: RecordCopier | undefined = undefined;
  /** Whether the copier has taken the current record, so that `current` was not made. */
  isCopied = false;
  /** The name of the record that is being read, as written. */
  recordName = "";

  private readonly matcher: Matcher;
  private readonly tag: ParsedStartTag;
  private readonly builder: TreeBuilder;
  private readonly collector: FieldCollector | undefined;
  private readonly tapeFields: TapeFields | undefined;
  private readonly wanted: NameMap<boolean> | undefined;
  private doing = Doing.Searching;
  private top = 0;
  /** Records found in an element that was tested, the last first. */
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
    this.wanted = wantedNames(plan);
    if (fields && someField(fields, canFail)) this.builder.positions = new Map();
  }

  get stream(): this {
    return this;
  }

  /** Whether the parser stands outside every record, and every element that may turn out to be one. */
  get isBetweenRecords(): boolean {
    return this.doing === Doing.Searching && this.ready.length === 0;
  }

  get isRereading(): boolean {
    return this.doing === Doing.Rereading;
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
      if (this.doing === Doing.Skipping) parser.skipSiblings();
      else if (this.doing === Doing.Searching && this.matched > 0 && this.wanted)
        parser.fast?.skipUnwanted(this.wanted);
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
      case Doing.Rereading:
        return this.begin();
      default:
        return this.build();
    }
  }

  private enter(): boolean {
    const { matcher, tag, query } = this;
    const { depth, isEmpty, name } = this.parser.node;
    this.top = depth;
    this.recordName = name.text;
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
      return false;
    }
    this.depth = depth;
    this.above = this.ancestors;
    return this.begin();
  }

  /** Begins the record whose start tag is the current node. */
  private begin(): boolean {
    const { parser, collector, tapeFields } = this;
    const { isEmpty } = parser.node;
    const usesTape = this.query.fields ? tapeFields !== undefined : this.copier !== undefined;
    const entry = usesTape ? parser.wholeElement(tapeFields?.fields.length !== 0) : NotWhole.Never;
    if (entry === NotWhole.Yet) {
      this.doing = Doing.Rereading;
      return false;
    }
    if (entry >= 0 && this.takeWhole(parser.fast as FastPath, entry)) return true;
    this.doing = collector ? Doing.Collecting : Doing.Building;
    if (!collector) return this.build();
    collector.start(this.ancestors);
    return isEmpty && this.finish(collector.row());
  }

  /** Takes a record straight from the tape, unless a limit or the DTD may bear on it. */
  private takeWhole(fast: FastPath, entry: number): boolean {
    const { parser, tapeFields, copier } = this;
    const { piece } = fast;
    const size = piece.tape[piece.tape[entry + Column.Link] + Column.Start] - piece.tape[entry + Column.Start];
    if (MOST_COST * size * (tapeFields?.fields.length ?? 1) > parser.document.limits.record) return false;
    const ruled = parser.dtd?.ruledAttributes;
    if (ruled?.size && (!tapeFields || [...tapeFields.search.attributes].some((name) => ruled.has(name)))) return false;
    tapeFields?.find(piece, entry, this.ancestors);
    const isCopied = (tapeFields ? copier?.row(piece, tapeFields) : copier?.element(parser, piece, entry)) ?? false;
    if (!isCopied && !tapeFields) return false;
    this.finish(isCopied ? this.current : (tapeFields as TapeFields).row(entry));
    this.isCopied = isCopied;
    parser.fast?.skipElement();
    return true;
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
    this.isCopied = false;
    this.doing = Doing.Searching;
    this.matched++;
    return true;
  }
}

/** The records of a stream, or of a part of it. */
export interface RecordPull<T extends XmlElement | Row = XmlElement | Row> extends ItemPull<T> {
  readonly stream: RecordStream<T>;
}
