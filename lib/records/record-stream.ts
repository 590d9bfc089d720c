import { type FastPath, NotWhole } from "../parse/fast/fast-path.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import type { ItemPull } from "../parse/pull.ts";
import { Status } from "../parse/token.ts";
import type { XmlElement } from "../tree/element.ts";
import { walk } from "../tree/select.ts";
import { noteNames, noteNamesInTree, noteNamesOnTape, SAMPLED_RECORDS, warnAtEnd } from "./advice.ts";
import { FieldReader, type RowSink } from "./field-reader.ts";
import { conversionCanFail, type Row, someField } from "./fields.ts";
import type { Query } from "./query.ts";
import { Phase, RecordFinder } from "./record-finder.ts";
import { RowObjects } from "./row-objects.ts";

/** Writes an element that is complete on the scanner's tape. Returns `false` if it must be built instead. */
export type CopyElement = (parser: Parser, piece: Piece, entry: number) => boolean;

/** Reads the records of a document in one pass, as elements or as rows of fields. */
export class RecordStream<T extends XmlElement | Row = XmlElement | Row> extends RecordFinder implements RecordPull<T> {
  current = undefined as unknown as T;
  /** The depth of the current record. */
  depth = 0;
  protected override readsWhole = true;
  /** Whether to warn at the end if nothing matched. */
  warnsOfNoMatch = true;
  /** The number of the first record to read. It may be raised between records. */
  offset: number;
  /** Set these to have rows and elements written as they are read. */
  sink: RowSink;
  copy: CopyElement | undefined = undefined;
  /** Whether the current record has been written, in which case `current` is not set. */
  isWritten = false;

  private readonly objects = new RowObjects();
  private readonly fields: FieldReader | undefined;
  private readonly fieldCount: number;
  /** Whether one field may read the same text once for each element around it. */
  private readonly repeatsText: boolean;
  private readonly limit: number;
  /** Records found in an element that was tested, in reverse order. */
  private readonly ready: XmlElement[] = [];
  /** The elements above the current record, inside the one that was tested. */
  private between: XmlElement[] = [];
  /** The current record, if it was found in an element that was tested. */
  private inMemory: XmlElement | undefined = undefined;

  constructor(parser: Parser, query: Query) {
    super(parser, query, true);
    const { fields } = query;
    this.sink = this.objects;
    this.fields = fields && new FieldReader(fields, this.surroundings, query.keepsElements);
    this.fieldCount = fields?.length ?? 1;
    this.repeatsText = fields?.some(({ isList, levels }) => isList && levels.max > levels.min) ?? false;
    this.offset = query.offset;
    this.limit = query.limit;
    if (fields && someField(fields, conversionCanFail)) this.builder.positions = this.surroundings.keepPositions();
  }

  get stream(): this {
    return this;
  }

  /** The start tags above the current record, the outermost first, if the query needs them. */
  get above(): readonly XmlElement[] {
    return this.between.length > 0 ? [...this.ancestors, ...this.between] : this.ancestors;
  }

  /** With `Query.keepsElements`, the element of the current row. It is built only if this is called. */
  get element(): XmlElement {
    const { tree, tape } = this.surroundings.navigator;
    return this.inMemory ?? tree.elementOf(tape.root);
  }

  override get isBetweenRecords(): boolean {
    return super.isBetweenRecords && this.ready.length === 0;
  }

  next(): Status {
    const { parser } = this;
    if (this.matched - this.offset >= this.limit || this.limit === 0) {
      parser.close();
      return Status.Ended;
    }
    if (this.between.length > 0) this.between = [];
    this.inMemory = undefined;
    const status = this.ready.length > 0 && this.takeReady() ? Status.Node : this.find();
    if (status === Status.Ended && this.warnsOfNoMatch) {
      this.warnsOfNoMatch = false;
      warnAtEnd(this.query, this, parser.document.sourceName, parser.document.options.onWarning);
    }
    return status;
  }

  protected onStartTag(): boolean {
    if (!this.matcher.hasEnd) this.descend();
    else if (this.matched >= this.offset) return this.begin();
    else {
      this.matched++;
      this.skipContent();
    }
    return false;
  }

  protected override onContent(): boolean {
    if (this.phase === Phase.Rereading) return this.begin();
    if (this.isSampling && this.parser.node.kind === Kind.Element)
      noteNames(this.parser, false, this.query.namesInRecords);
    return this.fields ? this.fields.recorder.add() && this.finishRecorded(this.fields) : this.buildRecord();
  }

  protected onTested(element: XmlElement): boolean {
    walk(this.matcher, [element], this.ready, { outermost: true });
    this.ready.reverse();
    return this.takeReady();
  }

  /** Whether the names in the current record are noted, for suggestions if a field matches nothing. */
  private get isSampling(): boolean {
    return this.matched - this.offset < SAMPLED_RECORDS && this.fields !== undefined && this.fieldCount > 0;
  }

  /** Begins the record whose start tag is the current node. */
  private begin(): boolean {
    const { parser, fields, fieldCount } = this;
    const copies = this.repeatsText ? fieldCount * (parser.fast?.piece.deepest || 1) : fieldCount;
    const entry = fields || this.copy ? this.wholeElement(fieldCount > 0, copies) : NotWhole.Never;
    this.phase = entry === NotWhole.Yet ? Phase.Rereading : Phase.Reading;
    if (entry === NotWhole.Yet) return false;
    this.depth = this.top;
    if (this.isSampling) noteNames(parser, true, this.query.namesInRecords);
    if (entry >= 0 && this.takeWhole(parser.fast as FastPath, entry)) return true;
    if (!fields) return this.buildRecord();
    return (
      fields.recorder.start(!this.isSampling && this.surroundings.isIdleBelow(this.top)) && this.finishRecorded(fields)
    );
  }

  private takeWhole(fast: FastPath, entry: number): boolean {
    const { piece } = fast;
    if (this.isSampling) noteNamesOnTape(piece, entry, this.query.namesInRecords);
    if (this.fields) this.fields.readWhole(piece, entry, this.sink);
    else if (!this.copy?.(this.parser, piece, entry)) return false;
    fast.skipElement();
    this.leave();
    return this.finish(undefined);
  }

  private finishRecorded(fields: FieldReader): true {
    fields.readRecorded(this.sink);
    this.leave();
    return this.finish(undefined);
  }

  private buildRecord(): boolean {
    const element = this.build();
    if (!element) return false;
    this.leave();
    return this.finish(element);
  }

  private takeReady(): boolean {
    const { ready, fields, surroundings } = this;
    for (; ready.length > 0 && this.matched < this.offset; this.matched++) ready.pop();
    const element = ready.pop();
    if (!element) return false;
    if (this.isSampling) noteNamesInTree(element, this.query.namesInRecords);
    for (let outer = element.parent; outer; outer = outer.parent) this.between.unshift(outer);
    this.depth = this.top + this.between.length;
    // Lookups find the elements in between through the record's parent.
    if (!surroundings.isWatching || (!fields && this.query.lookups.length > 0)) element.unlinkFromParent();
    this.inMemory = element;
    fields?.readElement(element, this.above, this.sink);
    return this.finish(fields ? undefined : element);
  }

  /** Without an element, the record has gone to `sink` or `copy`. */
  private finish(element: XmlElement | undefined): true {
    this.isWritten = element === undefined;
    this.current = (element ?? this.objects.row) as T;
    this.matched++;
    return true;
  }
}

/** The records of a stream, or of a part of it. */
export interface RecordPull<T extends XmlElement | Row = XmlElement | Row> extends ItemPull<T> {
  readonly stream: RecordStream<T>;
}
