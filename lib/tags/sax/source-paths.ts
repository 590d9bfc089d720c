import { codeOf, type XmlError } from "../../base/errors.ts";
import type { ReaderOptions } from "../../input/options.ts";
import { Parser } from "../../parse/parser.ts";
import type { Bindings } from "../../path/subject.ts";
import { noteNamesInTree, SAMPLED_RECORDS, warnOfQuery } from "../../records/advice.ts";
import type { FieldPath } from "../../records/field-path.ts";
import { FieldReader } from "../../records/field-reader.ts";
import type { Fields } from "../../records/field-types.ts";
import { allFields, type CompiledField, compileFields, conversionCanFail, type Row } from "../../records/fields.ts";
import { IN_RECORD } from "../../records/look-back/levels.ts";
import type { Needs } from "../../records/look-back/rewrite.ts";
import { Surroundings } from "../../records/look-back/surroundings.ts";
import { nearAdvice, neverMatches, unmatched } from "../../records/no-match.ts";
import { RowObjects } from "../../records/row-objects.ts";
import { ParsedStartTag } from "../../records/start-tag.ts";
import type { XmlElement } from "../../tree/element.ts";
import { NO_BINDINGS, seeingTree } from "../../tree/plans.ts";
import { type Read, selectOf } from "./look-back.ts";

/** The number of different `select` paths, and of different `fields`, that are remembered for one source. A computed path may never repeat. */
const MAX_REMEMBERED = 500;

const ID_ADVICE =
  ' In a stream, id() sees only the element of its rule. Read the document first, with records(source, "/*"), and pass that element as xmlData. In a page, put the transform in an XMLTextReader with select="/*".';

/** What the records in which something did not match contain. */
export class Misses {
  readonly names = new Set<string>();
  count = 0;
  isInStreamingRule = false;

  note(record: XmlElement, isInStreamingRule: boolean): void {
    if (this.count++ < SAMPLED_RECORDS) noteNamesInTree(record, this.names);
    this.isInStreamingRule ||= isInStreamingRule;
  }
}

/** One `select` path, as it is used in one source. */
export interface Selected {
  readonly path: FieldPath;
  readonly misses: Misses;
  hasMatched: boolean;
}

/** One `fields` attribute, as it is used in one source. */
export class Rows {
  readonly misses = new Misses();
  /** The fields at every depth. */
  readonly paths: CompiledField[];
  readonly errorInStream: XmlError | undefined;
  readonly errorAtRecord: XmlError | undefined;
  private readonly reader: FieldReader;
  private readonly objects = new RowObjects();

  /** `first` has the same fields, and keeps track of the matches of both. */
  constructor(
    readonly fields: CompiledField[],
    surroundings: Surroundings,
    private readonly first: Rows | undefined,
  ) {
    this.paths = allFields(fields);
    this.errorInStream = this.paths.find(({ errorInStream }) => errorInStream)?.errorInStream;
    this.errorAtRecord = fields.find(({ errorAtRecord }) => errorAtRecord)?.errorAtRecord;
    this.reader = new FieldReader(fields, surroundings);
  }

  read(element: XmlElement, ancestors: readonly XmlElement[], isInStreamingRule: boolean): Row {
    this.reader.readElement(element, ancestors, this.objects);
    const { paths, misses } = this.first ?? this;
    if (this.first) for (const [at, path] of paths.entries()) path.hasMatched ||= this.paths[at].hasMatched;
    if (misses.count < SAMPLED_RECORDS && paths.some(({ hasMatched }) => !hasMatched))
      misses.note(element, isInStreamingRule);
    return this.objects.row;
  }
}

let nothingAround: Surroundings | undefined;

/** A tree in memory has no stream around it, so all trees can share one empty stream. */
function surroundingsOfTrees(): Surroundings {
  if (nothingAround) return nothingAround;
  const parser = new Parser({ xmlString: "" }, { fastPath: false });
  nothingAround = new Surroundings(parser, new ParsedStartTag(parser));
  return nothingAround;
}

/** The paths and fields that the tags evaluate during one read of a source. It warns of those that never match. */
export class SourcePaths {
  private readonly selects = new Map<string, Selected>();
  private readonly rows = new WeakMap<Fields, Rows>();
  /** By the JSON of their fields, because a function in a body may create equal fields for each record. */
  private readonly firstRows = new Map<string, Rows>();

  /** Without `surroundings`, the source is an element in memory. */
  constructor(
    readonly bindings: Bindings,
    private readonly onWarning: ReaderOptions["onWarning"],
    private readonly surroundings?: Surroundings,
  ) {}

  /** The bindings for a nested tag, which may have its own. */
  bindingsWith(own: Bindings): Bindings {
    if (own === NO_BINDINGS) return this.bindings;
    return this.bindings.seesTree ? seeingTree(own) : own;
  }

  selected(select: string): Selected {
    const known = this.selects.get(select);
    if (known) return known;
    const selected = { path: selectOf(select, this.bindings), misses: new Misses(), hasMatched: false };
    if (this.selects.size < MAX_REMEMBERED) this.selects.set(select, selected);
    return selected;
  }

  rowsOf(fields: Fields, bindings = this.bindings): Rows {
    const isShared = bindings === this.bindings;
    const known = isShared ? this.rows.get(fields) : undefined;
    if (known) return known;
    const compiled = compileFields(fields, bindings, IN_RECORD);
    const json = JSON.stringify(fields);
    const first = this.firstRows.get(json);
    const rows = new Rows(compiled, this.surroundings ?? surroundingsOfTrees(), first);
    if (!first && this.firstRows.size < MAX_REMEMBERED) this.firstRows.set(json, rows);
    if (isShared) this.rows.set(fields, rows);
    return rows;
  }

  /** A path that does not compile here may use the variables of a nested reader. If not, its own tag reports the error. */
  compiled(reads: Iterable<Read>): (FieldPath | CompiledField)[] {
    return [...reads].flatMap((read) => {
      try {
        return typeof read === "string" ? this.selected(read).path : this.rowsOf(read).paths;
      } catch (error) {
        if (codeOf(error) !== "BAD_PATH") throw error;
        return [];
      }
    });
  }

  /** Tells a stream, before its first node, which earlier parts of the document these paths will need. */
  prepare(reads: Iterable<Read>, stream: { prepare(needs: Needs): void } | undefined): void {
    for (const path of this.compiled(reads)) {
      stream?.prepare({ ...path.needs, lines: path.needs.lines || ("as" in path && conversionCanFail(path)) });
      warnOfQuery(path, this.onWarning);
    }
  }

  /** Call this when the source has been read. */
  warn(): void {
    for (const { path, misses, hasMatched } of this.selects.values())
      if (!hasMatched && misses.count > 0) this.warnOf(path.source, path, misses);
    for (const { fields, misses } of this.firstRows.values()) if (misses.count > 0) this.warnOfFields(fields, misses);
  }

  warnOfFields(fields: CompiledField[], misses: Omit<Misses, "note" | "count">): void {
    for (const field of unmatched(fields)) this.warnOf(field.name, field, misses);
  }

  /** An optional value may well be missing, so there is a warning only if a likely cause is known. */
  private warnOf(name: string, path: FieldPath, { names, isInStreamingRule }: Omit<Misses, "note" | "count">): void {
    // A name that occurs is not a typo: in "authors/author[2]", it is the predicate that does not match.
    const unknownName = names.has(path.lastName ?? "") ? undefined : path.lastName;
    const advice = path.callsId && isInStreamingRule ? ID_ADVICE : nearAdvice(unknownName, names);
    const source = this.surroundings?.parser.document.sourceName ?? "";
    if (advice !== undefined) this.onWarning?.(neverMatches(name, path.source, advice, source));
  }
}
