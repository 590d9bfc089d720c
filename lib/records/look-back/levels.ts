import type { Expression } from "../../path/syntax.ts";

/** The range of depths at which a node may be, relative to the record. The record is at 0, and its parent at -1. */
export interface Levels {
  least: number;
  most: number;
}

export const AT_RECORD: Levels = { least: 0, most: 0 };
export const IN_RECORD: Levels = { least: 0, most: Infinity };

const MOVES: Record<string, [least: number, most: number]> = {
  child: [1, 1],
  attribute: [1, 1],
  namespace: [1, 1],
  descendant: [1, Infinity],
  "descendant-or-self": [0, Infinity],
  parent: [-1, -1],
  ancestor: [-Infinity, -1],
  "ancestor-or-self": [-Infinity, 0],
};

export function levelsAfter({ least, most }: Levels, axis: string): Levels {
  const [down, furthest] = MOVES[axis] ?? [0, 0];
  return { least: least + down, most: most + furthest };
}

/** The depths at which the nodes that an expression selects may be. */
export function levelsOf(expression: Expression, from: Levels): Levels {
  if (expression.type === "binary") {
    const [left, right] = [levelsOf(expression.left, from), levelsOf(expression.right, from)];
    return { least: Math.min(left.least, right.least), most: Math.max(left.most, right.most) };
  }
  if (expression.type !== "path") return IN_RECORD;
  const { start, steps } = expression;
  const first = start === "context" ? from : start === "root" ? { least: -1, most: -1 } : levelsOf(start, from);
  return steps.reduce((levels, { axis }) => levelsAfter(levels, axis), first);
}
