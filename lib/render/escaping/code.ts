// Escaping of values in scripts and style sheets.
import { unicodeEscape } from "../../base/characters.ts";
import { type Context, isStyleSheet } from "../context.ts";
import { placeInScript } from "./lexer-states.ts";

export const json = (value: unknown): string => JSON.stringify(value) ?? "null";

/** JSON in which the characters that could end a script or an attribute are escaped too. */
export const jsonInCode = (value: unknown): string => json(value).replace(/[<>&'`()=$;%\u2028\u2029]/g, unicodeEscape);

/** After the author's `&` in an attribute, `quot` would be a quote. */
export const insideQuotes = (text: string): string => text.replace(/[^\w ,]|^q(?=uot\b)/gi, unicodeEscape);

/**
 * Escapes the first character of quoted text that could complete a tag the author began, such as `script` after `</`.
 */
export function escapeTagCompletion(text: string, unfinished: readonly string[]): string {
  const lower = text.toLowerCase();
  const continues = unfinished.some((rest) => rest.startsWith(lower) || lower.startsWith(`${rest} `));
  return continues ? text.replace(/^./, unicodeEscape) : text;
}

/**
 * Returns JSON that is safe in any lexical state, because each of its strings is escaped to a single word. In code it
 * evaluates to the value. In a comment, a template literal or single quotes it is text. In double quotes it puts a
 * non-operator word directly after a string, which is a syntax error, so the script does not run.
 */
export function jsonAnywhere(value: unknown): string {
  return json(value).replace(/"(?:[^"\\]+|\\.)*"/g, (string) => {
    const text: string = JSON.parse(string);
    return `"${text.replace(/\W|^i(?=n(stanceof)?$)/g, unicodeEscape)}"`;
  });
}

export function placeInCode(context: Context): ReturnType<typeof placeInScript> {
  if (isStyleSheet(context)) return context.string === "" ? "code" : "quoted";
  return placeInScript(context.lexerStates);
}

/** Matches words, numbers and colors, which have no special meaning anywhere in a style sheet. */
export const isPlainCss = (text: string): boolean => /^(?:[\w #%.,-]*|(?:rgb|hsl)a?\([\d %.,]*\))$/.test(text);

/** A number or keyword that is the same as text and as JSON. */
export const isJsonScalar = (text: string): boolean => /^(-?\d+(\.\d+)?|true|false|null)$/.test(text);
