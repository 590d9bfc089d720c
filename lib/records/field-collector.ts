import { detach, setOwn } from "../base/strings.ts";
import { Kind } from "../parse/kind.ts";
import type { Position } from "../parse/locator.ts";
import type { Parser } from "../parse/parser.ts";
import { isText } from "../parse/token.ts";
import { Matcher } from "../path/matcher.ts";
import type { Plan } from "../path/plan.ts";
import type { XmlElement } from "../tree/element.ts";
import { type CompiledField, canFail, type Row } from "./fields.ts";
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

interface Seeker {
  field: SimpleField;
  matcher: Matcher;
  found: Found[];
  /** The depth of the element that contains no matches for this field, or -1 once the field is complete. */
  idleBelow: number;
}

/** Reads simple fields from a record's nodes. It builds no tree, and creates strings only for what a field needs. */
export class FieldCollector {
  private readonly seekers: Seeker[];
  /** The elements whose text is being gathered, the innermost last. */
  private readonly gathering: { found: Found; depth: number }[] = [];
  private showsAll = false;
  private top = 0;
  private characters = 0;
  /** Nodes deeper than this are of no use to any field. */
  private idleBelow = Infinity;

  constructor(
    fields: SimpleField[],
    private readonly parser: Parser,
    private readonly tag: ParsedStartTag,
  ) {
    this.seekers = fields.map((field) => ({ field, matcher: new Matcher(field.plan), found: [], idleBelow: 0 }));
  }

  /** Starts at the record's start tag. With `visitsAll`, no node of this record is skipped. */
  start(ancestors: readonly XmlElement[], showsAll: boolean): void {
    this.showsAll = showsAll;
    this.top = this.parser.node.depth;
    this.characters = 0;
    this.idleBelow = Infinity;
    for (const seeker of this.seekers) {
      const { up } = seeker.field.plan.routes[0];
      seeker.found = [];
      seeker.idleBelow = up > 0 ? -1 : Infinity;
      seeker.matcher.start();
      if (up === 0) this.look(seeker);
      else if (up <= ancestors.length) this.takeAttributes(seeker, ancestors[ancestors.length - up]);
    }
    if (this.seekers.length === 0 && !this.parser.node.isEmpty) this.skip();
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
    for (const { field, found } of this.seekers) {
      const converted = ({ text, position }: Found): unknown =>
        convert(field, detach(text), () => ({ source, ...position }));
      setOwn(row, field.name, field.isList ? found.map(converted) : found.length > 0 ? converted(found[0]) : null);
    }
    return row;
  }

  private skip(): void {
    if (!this.showsAll) this.parser.skipSiblings();
  }

  private enter(depth: number): void {
    let isWanted = false;
    for (const seeker of this.seekers) {
      if (depth > seeker.idleBelow) continue;
      seeker.matcher.enter(this.tag);
      this.look(seeker);
      if (seeker.idleBelow === Infinity) isWanted = true;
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
    for (const seeker of this.seekers) {
      if (depth > seeker.idleBelow) continue;
      seeker.matcher.leave();
      seeker.idleBelow = Infinity;
    }
  }

  /** Collects a field's matches at the current element. */
  private look(seeker: Seeker): void {
    const { matcher, field } = seeker;
    const { depth, isEmpty } = this.parser.node;
    if (matcher.hasEnd && field.plan.ends[0].type === "attribute") this.takeAttributes(seeker, this.tag);
    else if (matcher.hasEnd) {
      const found = this.take(seeker, "");
      if (!isEmpty) this.gathering.push({ found, depth });
    }
    if (!field.isList && seeker.found.length > 0) seeker.idleBelow = -1;
    else if (!matcher.isAlive) seeker.idleBelow = depth;
  }

  private takeAttributes(seeker: Seeker, subject: ParsedStartTag | XmlElement): void {
    const [end] = seeker.field.plan.ends;
    if (end.type !== "attribute") return;
    if (seeker.field.isList) for (const { value } of end.test.all(subject)) this.take(seeker, value);
    else {
      const value = end.test.first(subject);
      if (value !== null) this.take(seeker, value);
    }
  }

  private take({ field, found }: Seeker, text: string): Found {
    const { document, node } = this.parser;
    const made = { text, position: canFail(field) ? document.locator.position(node.start) : undefined };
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
