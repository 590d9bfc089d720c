import { fromPlain, type PlainError, type XmlError } from "../base/errors.ts";
import { allFields } from "../records/fields.ts";
import { addNames } from "../records/no-match.ts";
import type { ObservedShape, ShapeListener, ShapeTracker } from "../records/plain-shapes.ts";
import type { Query } from "../records/query.ts";

/** The shapes that were new in one record of a part. */
export interface ShapeNote {
  /** How many of the part's warnings came before it. */
  after: number;
  observed: ObservedShape[];
}

/**
 * What reading a part produced besides its records. A part cannot know what earlier parts contained, so it only records
 * shapes. The code that consumes the parts in order derives the warnings from them.
 */
export interface Findings {
  warnings: PlainError[];
  /** Only for plain objects. Not every release reports it. */
  shapes?: ShapeNote[];
  /** Which fields have matched, and while one has not, the names in the first records. Not every release reports it. */
  fields?: { matched: boolean[]; names: string[] };
}

/** A listener that adds to `findings`. */
export function notingShapes(findings: Findings): ShapeListener {
  const shapes: ShapeNote[] = [];
  findings.shapes = shapes;
  return { onObservedShapes: (observed) => void shapes.push({ after: findings.warnings.length, observed }) };
}

/** Emits the warnings that a single-threaded read would have emitted for the part, in the same order. */
export function replay(
  { warnings, shapes = [] }: Findings,
  tracker: ShapeTracker | undefined,
  source: string,
  onWarning: ((warning: XmlError) => void) | undefined,
): void {
  let given = 0;
  const warnUpTo = (count: number): void => {
    for (; given < count; given++) onWarning?.(fromPlain(warnings[given]));
  };
  for (const { after, observed } of shapes) {
    warnUpTo(after);
    tracker?.replay(observed, source);
  }
  warnUpTo(warnings.length);
}

export function fieldFindingsOf({ fields = [], namesInRecords }: Query): Findings["fields"] {
  const matched = allFields(fields).map(({ hasMatched }) => hasMatched);
  return { matched, names: matched.includes(false) ? [...namesInRecords] : [] };
}

/** Merges a part's field matches into the caller's query. Without a report, every field is assumed to have matched. */
export function mergeFields({ fields: found }: Findings, { fields = [], namesInRecords }: Query): void {
  for (const [at, field] of allFields(fields).entries()) field.hasMatched ||= found?.matched[at] ?? true;
  addNames(namesInRecords, found?.names ?? []);
}
