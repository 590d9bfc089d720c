import { brief } from "../../base/excerpt.ts";
import { toText } from "../../render/escape.ts";
import { isEmpty, plainValue, toBoolean } from "../../tags/coercion.ts";

const isNumeric = (value: unknown): boolean => typeof value === "number" || typeof value === "bigint";

/** Null and the empty string are 0. Any other non-numeric string is `NaN`. */
const numberOf = (value: unknown): number => Number(plainValue(value));

function operand(value: unknown): number {
  const number = numberOf(value);
  if (!Number.isNaN(number)) return number;
  throw new Error(
    `"${brief(toText(plainValue(value)))}" is not a number. To concatenate strings, write them side by side: \${a}\${b}`,
  );
}

function equals(left: unknown, right: unknown): boolean {
  const [a, b] = [plainValue(left), plainValue(right)];
  if (a === null || b === null) return a === b;
  if (isNumeric(a) || isNumeric(b)) return numberOf(a) === numberOf(b);
  if (typeof a === "boolean" || typeof b === "boolean") return toBoolean(a) === toBoolean(b);
  return typeof a === "string" || typeof b === "string" ? toText(a) === toText(b) : a === b;
}

type Operator = (a: unknown, b: unknown) => unknown;

/**
 * Compares as numbers if either operand is one, otherwise as strings. Null is neither less nor greater than anything.
 */
function ordering(test: (a: string | number, b: string | number) => boolean): Operator {
  return (left, right) => {
    const [a, b] = [plainValue(left), plainValue(right)];
    if (a === null || b === null) return false;
    return isNumeric(a) || isNumeric(b) || a instanceof Date
      ? test(numberOf(a), numberOf(b))
      : test(toText(a), toText(b));
  };
}

export const BINARY: Record<string, Operator | undefined> = {
  "==": equals,
  "!=": (a, b) => !equals(a, b),
  "<": ordering((a, b) => a < b),
  "<=": ordering((a, b) => a <= b),
  ">": ordering((a, b) => a > b),
  ">=": ordering((a, b) => a >= b),
  "+": (a, b) => operand(a) + operand(b),
  "-": (a, b) => operand(a) - operand(b),
  "*": (a, b) => operand(a) * operand(b),
  "/": (a, b) => operand(a) / operand(b),
  "%": (a, b) => operand(a) % operand(b),
};

/** `~` stands for `empty`. */
export const UNARY: Record<string, ((value: unknown) => unknown) | undefined> = {
  "!": (value) => !toBoolean(value),
  "-": (value) => -operand(value),
  "~": isEmpty,
};

const WORDS: Record<string, string> = {
  eq: "==",
  ne: "!=",
  lt: "<",
  le: "<=",
  gt: ">",
  ge: ">=",
  and: "&&",
  or: "||",
  not: "!",
  div: "/",
  mod: "%",
  empty: "~",
};
const WORD = new RegExp(
  `"(?:\\\\.|[^"\\\\])*"|'(?:\\\\.|[^'\\\\])*'|~|(?<![\\p{L}\\p{N}_$.])(?:${Object.keys(WORDS).join("|")})(?![\\p{L}\\p{N}_$])`,
  "gu",
);

/**
 * Replaces JSP's word operators with symbols padded to the same length, so that error positions stay correct.
 * Registering them with jsep would affect every other user of jsep in the process.
 */
export function withSymbols(source: string): string {
  return source.replace(WORD, (found) =>
    found === "~" ? "#" : /^["']/.test(found) ? found : WORDS[found].padEnd(found.length),
  );
}
