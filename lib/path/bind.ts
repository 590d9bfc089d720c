import { isName, isQualifiedName, NAME_TOKEN, NAME_WITHOUT_COLON } from "../base/characters.ts";
import { brief } from "../base/excerpt.ts";
import { pathError, quoteLiteral } from "./syntax.ts";

const NUMBER = /^-?\d+(\.\d+)?$/;
const NAME_CHARACTER = new RegExp(`^${NAME_TOKEN}$`, "u");
const CONTAINS_NAME = new RegExp(NAME_WITHOUT_COLON, "u");
const BEFORE_NAME = /[@/:$|}]$/;
const BEFORE_OPERAND = /[\s[(,=<>+*-]$/;

/** The run of name characters at the end of a path, including digits, dots and hyphens. */
function lastWord(path: string): string {
  const characters = [...path];
  return characters.slice(characters.findLastIndex((one) => !NAME_CHARACTER.test(one)) + 1).join("");
}

/**
 * Formats an unquoted value in a predicate as one name, the rest of a name or number, or a literal. `next` is the text
 * after it.
 */
function inTest(path: string, value: string, next: string): string {
  const onlyIf = (fits: boolean, wanted: string): string => {
    if (fits) return value;
    throw pathError(path + value, path.length, `Expected ${wanted}, but the value is "${brief(value)}".`);
  };
  if (path.lastIndexOf("{") > path.lastIndexOf("}") && /\{[^'"]*$/.test(path))
    return onlyIf(!value.includes("}"), "a namespace URI");
  if (BEFORE_NAME.test(path.trimEnd()))
    return onlyIf(isQualifiedName(value) || (value === "" && (next === "" || isQualifiedName(next[0]))), "one name");
  const word = lastWord(path);
  if (CONTAINS_NAME.test(word)) return onlyIf(isName(`x${value}`) && !value.includes(":"), "the rest of one name");
  if (/[\d.]$/.test(word)) return onlyIf(/^\d*(\.\d+)?$/.test(value), "digits");
  if (value === "" && !BEFORE_OPERAND.test(path)) return "";
  return NUMBER.test(value) ? value : quoteLiteral(value);
}

/**
 * Joins the literal parts of a path with the values between them. A value inside quotes, or one that is a whole operand
 * in a predicate, becomes an XPath literal. Where a predicate needs a name, the value must be a valid name. Such values
 * therefore cannot change the structure of the query. Anywhere else, a value is inserted as path syntax.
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
    else if (at < values.length && brackets > 0) path += inTest(path, value, literals[at + 1] ?? "");
    else path += value;
  }
  return path + quote + quoted.replaceAll(quote, "");
}
