import { quoteLiteral } from "./syntax.ts";

const NUMBER = /^-?\d+(\.\d+)?$/;

/**
 * Joins the literal parts of a path with the values between them. A value inside quotes, or one that stands alone in
 * a test, becomes a literal, so that nothing in it can change the query. Any other value is part of the path itself.
 */
export function bindPath(literals: readonly string[], values: readonly string[]): string {
  let path = "";
  let quote = "";
  let quoted = "";
  let brackets = 0;
  for (const [at, literal] of literals.entries()) {
    for (const character of literal) {
      if (quote === "" && (character === "'" || character === '"')) quote = character;
      else if (quote === "") {
        brackets += character === "[" ? 1 : character === "]" ? -1 : 0;
        path += character;
      } else if (character !== quote) quoted += character;
      else {
        path += quoteLiteral(quoted);
        quote = quoted = "";
      }
    }
    const value = values[at] ?? "";
    if (quote !== "") quoted += value;
    else if (at < values.length && brackets > 0 && /[\s[(,=<>+*-]$/.test(path))
      path += NUMBER.test(value) ? value : quoteLiteral(value);
    else path += value;
  }
  return path + quote + quoted.replaceAll(quote, "");
}
