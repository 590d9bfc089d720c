// JSP's quoting in attribute values, where it applies inside an expression.
import { matchAt } from "../../base/characters.ts";
import { expressionAt } from "./expressions.ts";

/** An expression up to an escaped quote outside any string. It is valid only once it has been unquoted. */
const QUOTED_START = /\$\{(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^"'}])*?(?:\\["']|&quot;|&apos;)/sy;
const ESCAPE = /\\["'\\]|&quot;|&apos;/y;
const ENTITIES: Record<string, string> = { "&quot;": '"', "&apos;": "'" };

/**
 * Reads an expression such as `${a == \"b\"}` in a value that ends at `quote`. Returns `undefined` for any other
 * expression.
 */
export function quotedExpressionAt(
  text: string,
  start: number,
  quote: string,
): { expression: string; end: number } | undefined {
  if (matchAt(QUOTED_START, text, start) === undefined) return undefined;
  let expression = "";
  for (let at = start; at < text.length && text[at] !== quote; ) {
    const written = matchAt(ESCAPE, text, at) ?? text[at];
    expression += ENTITIES[written] ?? written.at(-1);
    at += written.length;
    if (written === "}" && expressionAt(expression, 0) !== undefined) return { expression, end: at };
  }
  return undefined;
}
