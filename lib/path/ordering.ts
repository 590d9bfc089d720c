import { XmlError } from "../base/errors.ts";
import { brief, excerptAt } from "../base/excerpt.ts";
import { compareDates, parseDate } from "./dates.ts";
import { parseNumber } from "./numbers.ts";
import type { Bindings } from "./subject.ts";
import { type Expression, partsOf } from "./syntax.ts";

export type Order = (a: number, b: number) => boolean;

export const ORDERS: Readonly<Record<string, Order | undefined>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Returns a function that compares a string with `limit`, if the operator is relational and `limit` is a date. */
export function dateTest(operator: string, limit: string, bindings: Bindings): ((text: string) => boolean) | undefined {
  const order = ORDERS[operator];
  const right = order && !bindings.ordersNumbersOnly ? parseDate(limit) : undefined;
  if (!order || !right) return undefined;
  return (text) => {
    const left = parseDate(text);
    return left !== undefined && order(compareDates(left, right), 0);
  };
}

function fixedText(expression: Expression, { variables = {} }: Bindings): string | undefined {
  if (expression.type === "literal") return typeof expression.value === "string" ? expression.value : undefined;
  if (expression.type !== "variable" || !Object.hasOwn(variables, expression.name)) return undefined;
  const value = variables[expression.name];
  const isText = value !== undefined && value !== null && typeof value !== "number" && typeof value !== "boolean";
  return isText ? String(value) : undefined;
}

/** A `BAD_VALUE` warning for each `<`, `<=`, `>` or `>=` against a literal or variable that is neither number nor date. */
export function comparisonWarnings(expression: Expression, source: string, bindings: Bindings): XmlError[] {
  return partsOf(expression, true).flatMap((part) => {
    if (part.type !== "binary" || !ORDERS[part.operator]) return [];
    for (const side of [part.left, part.right]) {
      const text = fixedText(side, bindings);
      if (text === undefined || !Number.isNaN(parseNumber(text)) || parseDate(text)) continue;
      const what = side.type === "variable" ? `$${side.name} is "${brief(text)}", which` : `"${brief(text)}"`;
      const reason =
        `${what} is neither a number nor an ISO 8601 date, so "${part.operator}" is always false. ` +
        'Write a date like "2024-01-31" or "2024-01-31T12:00:00Z".';
      const place = { source: "path", line: 1, column: side.at + 1, excerpt: excerptAt(source, side.at) };
      return [new XmlError("BAD_VALUE", reason, place)];
    }
    return [];
  });
}
