import type { ReaderOptions } from "../input/options.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Column, Flag } from "../parse/fast/wasm/layout.ts";
import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import type { XmlElement } from "../tree/element.ts";
import { fieldWarnings, MAX_NAMES, noMatch } from "./no-match.ts";
import type { Query } from "./query.ts";

/** The number of records that are sampled for names to suggest when a field matches nothing. */
export const SAMPLED_RECORDS = 50;

/** Collects the names in the parser's current start tag. */
export function noteNames({ node }: Parser, isRecord: boolean, names: Set<string>): void {
  if (names.size >= MAX_NAMES) return;
  if (!isRecord) names.add(node.name.text);
  for (let at = 0; at < node.attributeCount; at++) names.add(`@${node.attributeName(at).text}`);
}

/** Collects the names inside an element that is complete on a tape. */
export function noteNamesOnTape({ tape, names: known }: Piece, element: number, names: Set<string>): void {
  let isFull = names.size >= MAX_NAMES;
  for (let entry = element + Column.Size; entry < tape[element + Column.Link]; entry += Column.Size) {
    const kind: Kind = tape[entry] & Flag.KindMask;
    if (kind === Kind.Element) isFull = names.size >= MAX_NAMES;
    if ((kind === Kind.Element || kind === Kind.None) && !isFull)
      names.add((kind === Kind.None ? "@" : "") + known[tape[entry] >>> Flag.NameShift].text);
  }
}

/** Collects the names inside a record that has been built as a tree. */
export function noteNamesInTree(record: XmlElement, names: Set<string>): void {
  for (const stack = [record]; stack.length > 0 && names.size < MAX_NAMES; ) {
    const element = stack.pop() as XmlElement;
    if (element !== record) names.add(element.name);
    for (const name in element.attributes) names.add(`@${name}`);
    for (const child of element.children.toReversed()) stack.push(child);
  }
}

/** Emits the warnings that can be given only after the whole document has been read. */
export function warnAtEnd(
  query: Query,
  { matched, seen }: { matched: number; seen: ReadonlySet<string> },
  source: string,
  onWarning: ReaderOptions["onWarning"],
): void {
  if (matched === 0) onWarning?.(noMatch(query.plan, seen, source));
  else if (matched > query.offset && !query.isOneOfMany) warnOfFields(query, source, onWarning);
}

export function warnOfFields(
  { fields, namesInRecords }: Query,
  source: string,
  onWarning: ReaderOptions["onWarning"],
): void {
  for (const warning of fieldWarnings(fields ?? [], namesInRecords, source)) onWarning?.(warning);
}

export function warnOfQuery({ warnings }: Pick<Query, "warnings">, onWarning: ReaderOptions["onWarning"]): void {
  for (const warning of warnings) onWarning?.(warning);
}
