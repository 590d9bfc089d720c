import { detach, setOwn } from "../base/strings.ts";
import { Kind } from "../parse/kind.ts";
import type { Position } from "../parse/locator.ts";
import type { Parser } from "../parse/parser.ts";
import { isText } from "../parse/token.ts";
import { Matcher } from "../path/matcher.ts";
import type { Plan } from "../path/plan.ts";
import type { XmlElement } from "../tree/element.ts";
import { type CompiledField, conversionCanFail, type Row } from "./fields.ts";
import type { ParsedStartTag } from "./start-tag.ts";
import { convert } from "./values.ts";

export type SimpleField = CompiledField & { plan: Plan };

/** Whether a field's values are made of text, and not of elements. */
export const isPlainText = ({ fields, keyed, as }: CompiledField): boolean => !fields && !keyed && as !== "xml";

/** Whether a field can be read while streaming, without building a tree. */
export function isSimple(field: CompiledField): field is SimpleField {
  const { plan } = field;
  return (
    plan !== undefined &&
    isPlainText(field) &&
    !plan.needsContent &&
    plan.routes.length === 1 &&
    plan.routes[0].up < Infinity &&
    plan.ends[0].type !== "text"
  );
}

interface Found {
  text: string;
  position: Position | undefined;
}

interface FieldSearch {
  field: SimpleField;
  matcher: Matcher;
  found: Found[];
  /** The depth of the element that contains no matches for this field, or -1 once the field is complete. */
  idleBelow: number;
}

/** Reads simple fields from a record's nodes. It builds no tree, and creates strings only for what a field needs. */
export class FieldCollector {
  private readonly searches: FieldSearch[];
  /** The elements whose text is being gathered, the innermost last. */
  private readonly gathering: { found: Found; depth: number }[] = [];
  private visitsAll = false;
  private top = 0;
  private characters = 0;
  /** Nodes deeper than this are of no use to any field. */
  private idleBelow = Infinity;

  constructor(
    fields: SimpleField[],
    private readonly parser: Parser,
    private readonly tag: ParsedStartTag,
  ) {
    this.searches = fields.map((field) => ({ field, matcher: new Matcher(field.plan), found: [], idleBelow: 0 }));
  }

  /** Starts at the record's start tag. With `visitsAll`, no node of this record is skipped. */
  start(ancestors: readonly XmlElement[], visitsAll: boolean): void {
    this.visitsAll = visitsAll;
    this.top = this.parser.node.depth;
    this.characters = 0;
    this.idleBelow = Infinity;
    for (const search of this.searches) {
      const { up } = search.field.plan.routes[0];
      search.found = [];
      search.idleBelow = up > 0 ? -1 : Infinity;
      search.matcher.start();
      if (up === 0) this.collectMatches(search);
      else if (up <= ancestors.length) this.takeAttributes(search, ancestors[ancestors.length - up]);
    }
    if (this.searches.length === 0 && !this.parser.node.isEmpty) this.skip();
  }

  /** Handles a node after the record's start tag. Returns whether it was the record's last node. */
  add(): boolean {
    const { node } = this.parser;
    const { kind, depth } = node;
    if (depth > this.idleBelow) {
      this.skip();
      return false;
    }
    if (kind === Kind.Element) this.enter(depth);
    else if (kind === Kind.EndElement) this.leave(depth);
    else if (this.gathering.length > 0 && isText(kind)) {
      const { value } = node;
      for (const { found } of this.gathering) found.text += value;
      this.count(value.length * this.gathering.length);
    }
    return depth === this.top;
  }

  row(): Row {
    const { sourceName: source } = this.parser.document;
    const row: Row = {};
    for (const { field, found } of this.searches) {
      const converted = ({ text, position }: Found): unknown =>
        convert(field, detach(text), () => ({ source, ...position }));
      setOwn(row, field.name, field.isList ? found.map(converted) : found.length > 0 ? converted(found[0]) : null);
    }
    return row;
  }

  private skip(): void {
    if (!this.visitsAll) this.parser.skipSiblings();
  }

  private enter(depth: number): void {
    let isWanted = false;
    for (const search of this.searches) {
      if (depth > search.idleBelow) continue;
      search.matcher.enter(this.tag);
      this.collectMatches(search);
      if (search.idleBelow === Infinity) isWanted = true;
    }
    if (this.parser.node.isEmpty) this.leave(depth);
    else if (!isWanted && this.gathering.length === 0) {
      this.idleBelow = depth;
      this.skip();
    }
  }

  private leave(depth: number): void {
    const { gathering } = this;
    while (gathering.length > 0 && gathering[gathering.length - 1].depth === depth) gathering.pop();
    this.idleBelow = Infinity;
    if (depth === this.top) return;
    for (const search of this.searches) {
      if (depth > search.idleBelow) continue;
      search.matcher.leave();
      search.idleBelow = Infinity;
    }
  }

  /** Collects a field's matches at the current element. */
  private collectMatches(search: FieldSearch): void {
    const { matcher, field } = search;
    const { depth, isEmpty } = this.parser.node;
    if (matcher.hasEnd && field.plan.ends[0].type === "attribute") this.takeAttributes(search, this.tag);
    else if (matcher.hasEnd) {
      const found = this.take(search, "");
      if (!isEmpty) this.gathering.push({ found, depth });
    }
    if (!field.isList && search.found.length > 0) search.idleBelow = -1;
    else if (!matcher.canMatchBelow) search.idleBelow = depth;
  }

  private takeAttributes(search: FieldSearch, subject: ParsedStartTag | XmlElement): void {
    const [end] = search.field.plan.ends;
    if (end.type !== "attribute") return;
    if (search.field.isList) for (const { value } of end.test.all(subject)) this.take(search, value);
    else {
      const value = end.test.first(subject);
      if (value !== null) this.take(search, value);
    }
  }

  private take({ field, found }: FieldSearch, text: string): Found {
    const { document, node } = this.parser;
    const made = { text, position: conversionCanFail(field) ? document.locator.position(node.start) : undefined };
    found.push(made);
    // Even an empty match uses memory, so it counts against the limit.
    this.count(text.length + 16);
    return made;
  }

  private count(characters: number): void {
    const { document, node } = this.parser;
    this.characters += characters;
    if (this.characters > document.limits.record) throw document.limitError("record", node.start);
  }
}
