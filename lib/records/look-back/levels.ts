import type { Expression } from "../../path/syntax.ts";

/** The range of depths at which a node may be, relative to the record. The record is at 0, and its parent at -1. */
export interface Levels {
  min: number;
  max: number;
}

export const AT_RECORD: Levels = { min: 0, max: 0 };
export const IN_RECORD: Levels = { min: 0, max: Infinity };

const MOVES: Record<string, [min: number, max: number]> = {
  child: [1, 1],
  attribute: [1, 1],
  namespace: [1, 1],
  descendant: [1, Infinity],
  "descendant-or-self": [0, Infinity],
  parent: [-1, -1],
  ancestor: [-Infinity, -1],
  "ancestor-or-self": [-Infinity, 0],
};

export function levelsAfter({ min, max }: Levels, axis: string): Levels {
  const [down, furthest] = MOVES[axis] ?? [0, 0];
  return { min: min + down, max: max + furthest };
}

/** The depths at which the nodes that an expression selects may be. */
export function levelsOf(expression: Expression, from: Levels): Levels {
  if (expression.type === "binary") {
    const [left, right] = [levelsOf(expression.left, from), levelsOf(expression.right, from)];
    return { min: Math.min(left.min, right.min), max: Math.max(left.max, right.max) };
  }
  if (expression.type !== "path") return IN_RECORD;
  const { start, steps } = expression;
  const first = start === "context" ? from : start === "root" ? { min: -1, max: -1 } : levelsOf(start, from);
  return steps.reduce((levels, { axis }) => levelsAfter(levels, axis), first);
}
