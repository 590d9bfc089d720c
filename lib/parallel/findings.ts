import { fromPlain, type PlainError, type XmlError } from "../base/errors.ts";
import type { ShapeListener, ShapeTracker, Sighting } from "../records/plain-shapes.ts";

/** The shapes that were new in one record of a part. */
export interface ShapeNote {
  /** How many of the part's warnings came before it. */
  after: number;
  sightings: Sighting[];
}

/**
 * What the reading of a part has found beside its records. A part cannot know what earlier parts held, so it only
 * notes shapes, and whoever takes the parts in order draws the warnings from them.
 */
export interface Findings {
  warnings: PlainError[];
  /** Only for plain objects. Not every release reports it. */
  shapes?: ShapeNote[];
}

/** A listener that adds to `findings`. */
export function notingShapes(findings: Findings): ShapeListener {
  const shapes: ShapeNote[] = [];
  findings.shapes = shapes;
  return { onSightings: (sightings) => void shapes.push({ after: findings.warnings.length, sightings }) };
}

/** Gives the warnings that one thread would have given for the part, in the same order. */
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
  for (const { after, sightings } of shapes) {
    warnUpTo(after);
    tracker?.replay(sightings, source);
  }
  warnUpTo(warnings.length);
}
