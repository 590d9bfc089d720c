import type { Place } from "../base/errors.ts";
import { detach, setOwn } from "../base/strings.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Column, Flag } from "../parse/fast/wasm/layout.ts";
import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import type { XmlElement } from "../tree/element.ts";
import { isPlainText, isSimple } from "./field-collector.ts";
import { type CompiledField, goesUp, type Row } from "./fields.ts";
import type { ParsedStartTag } from "./start-tag.ts";
import { isTapePath, TapeSearch } from "./tape-search.ts";
import { computedText, convert } from "./values.ts";

/** Reads the fields of a record that is complete on a tape. `FieldCollector` does the same from parser nodes. */
export class TapeFields {
  readonly search = new TapeSearch();
  /** The text of each field that comes from an ancestor, or is computed from the start tag. */
  readonly inherited: (string | null)[];
  private readonly upward: number[];
  private unmatched: number[];
  /** Whether a field is computed. It may then read any attribute of the start tag. */
  readonly computes: boolean;
  private piece = undefined as unknown as Piece;
  /** The entry that the value being converted is from. */
  private entry = 0;

  private constructor(
    readonly fields: CompiledField[],
    private readonly parser: Parser,
  ) {
    for (const field of fields) this.search.add(goesUp(field) ? undefined : field.plan, field.isList);
    this.upward = fields.flatMap((field, at) => (goesUp(field) || field.compute ? at : []));
    this.unmatched = fields.map((_, at) => at);
    this.computes = fields.some(({ compute }) => compute);
    this.inherited = fields.map(() => null);
  }

  static of(fields: CompiledField[], parser: Parser): TapeFields | undefined {
    const fits = (field: CompiledField): boolean =>
      field.compute
        ? field.isOfStartTag && isPlainText(field) && !field.isList
        : isSimple(field) && (goesUp(field) ? !field.isList : isTapePath(field.plan));
    return fields.every(fits) ? new TapeFields(fields, parser) : undefined;
  }

  find(piece: Piece, element: number, tag: ParsedStartTag, ancestors: readonly XmlElement[]): void {
    this.piece = piece;
    this.search.run(piece, element);
    if (this.upward.length > 0) this.inherit(this.computes ? tag.toElement() : undefined, ancestors);
    if (this.unmatched.length > 0) this.noteMatches();
  }

  private inherit(context: XmlElement | undefined, ancestors: readonly XmlElement[]): void {
    for (const at of this.upward) {
      const field = this.fields[at];
      if (field.plan) {
        const { routes, ends } = field.plan;
        const owner = ancestors[ancestors.length - routes[0].up];
        this.inherited[at] = owner && ends[0].type === "attribute" ? ends[0].test.first(owner) : null;
      } else this.inherited[at] = computedText(field, context as XmlElement);
    }
  }

  private noteMatches(): void {
    const isMissing = (at: number): boolean => this.search.first[at] < 0 && this.inherited[at] === null;
    if (this.unmatched.every(isMissing)) return;
    for (const at of this.unmatched) if (!isMissing(at)) this.fields[at].hasMatched = true;
    this.unmatched = this.unmatched.filter(isMissing);
  }

  /** Builds a row from the results of `find`. */
  row(element: number): Row {
    const { fields, inherited } = this;
    const { first, lists } = this.search;
    const row: Row = {};
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at];
      const text = inherited[at];
      let value: unknown = null;
      if (text !== null) value = this.convert(field, text, element);
      else if (field.isList) value = lists[at]?.map((entry) => this.valueOf(field, entry));
      else if (first[at] >= 0) value = this.valueOf(field, first[at]);
      setOwn(row, field.name, value);
    }
    return row;
  }

  private valueOf(field: CompiledField, entry: number): unknown {
    return this.convert(field, detach(this.piece.textOf(entry)), entry);
  }

  private convert(field: CompiledField, text: string, entry: number): unknown {
    this.entry = entry;
    return convert(field, text, this.locate);
  }

  private readonly locate = (): Place => {
    const { document, node } = this.parser;
    let { entry } = this;
    while ((this.piece.tape[entry] & Flag.KindMask) !== Kind.Element) entry -= Column.Size;
    return { source: document.sourceName, ...document.locator.position(node.offsetOf(entry)) };
  };
}
