// Keeps each value of a style attribute in the declaration, string or url() where the author put it.
import { cut, type MixedText, SLOT, type Value } from "./mixed-text.ts";
import { guardUrl } from "./url.ts";

/** A pattern for text up to any of the characters in `ends`. A backslash escapes the next character. */
const upTo = (ends: string): string => String.raw`[^${ends}\\]*(?:\\[^][^${ends}\\]*)*`;
const string = (quote: string): string => quote + upTo(String.raw`${quote}\n\r\f`);

/** CSS Syntax, §4: a comment, a string, a url() without quotes, a function's start, an escape, or one character. */
const TOKEN = new RegExp(
  String.raw`/\*[^]*?(?:\*/|$)|${string('"')}"?|${string("'")}'?|url\((?!\s*["'])${upTo(")")}\)?|[\w-]*\(|[\w-]+|\\[^]|[^]`,
  "gi",
);
const TAKES_URL = /^(url|src|image|(-webkit-)?image-set)\($/i;
const WHOLE_STRING = new RegExp(`^(?:${string('"')}"|${string("'")}')$`);

/** The space ends the escape, and is not part of the text. */
function escapeIn(value: Value, pattern: RegExp): void {
  value.text = value.text.replace(pattern, (one) => `\\${one.charCodeAt(0).toString(16)} `);
}

function decodeEscapes(skeleton: string): string {
  return skeleton.replace(/\\(?:([\da-f]{1,6})\s?|([^\0]))/gi, (_, code, one) => {
    return one ?? String.fromCharCode(Math.min(Number.parseInt(code, 16), 0xfffd) || 0xfffd);
  });
}

/**
 * Whether a value closes everything that it opens and does not end a declaration. The surrounding text can turn any
 * function into a url(), which ends at the first ")", so the value must also be safe in that case.
 */
function isSelfContained(text: string, outerDepth: number): boolean {
  const closers: string[] = [];
  let previous = "";
  for (const [token] of text.matchAll(TOKEN)) {
    if (/^["']/.test(token)) {
      const depth = outerDepth + closers.length;
      const isFirstArgument = depth === 1 && previous.endsWith("(");
      if (!WHOLE_STRING.test(token) || (token.includes(")") && depth > 0 && !isFirstArgument)) return false;
    } else if (/^url\(./is.test(token)) {
      if (!/^url\((?!.*\/\*)[^"'()[\]{}\\]*\)$/is.test(token)) return false;
    } else if (/^([;{}\\]|\/\*)/.test(token)) return false;
    else if (/[([]$/.test(token)) closers.push(token === "[" ? "]" : ")");
    else if ((token === ")" || token === "]") && closers.pop() !== token) return false;
    if (token.trim() !== "") previous = token;
  }
  return closers.length === 0;
}

/** `before` and `after` are the tokens around the value. `after` is `""` at the end. */
function guardComponent(value: Value, before: string, after: string, depth: number): void {
  if (value.text === "" && before === "/" && after === "*") value.text = " ";
  const isLast = depth === 0 && (after === "" || after === ";");
  const text = isLast ? value.text.replace(/;\s*$/, "") : value.text;
  const opensComment = (before === "/" && text.startsWith("*")) || (after === "*" && text.endsWith("/"));
  if (opensComment || !isSelfContained(text, depth)) escapeIn(value, /[;{}()[\]"'\\/*]/g);
}

function guardString(token: MixedText, isUrl: boolean): void {
  const { skeleton, values } = token;
  const quote = skeleton[0];
  if (isUrl) guardUrl({ skeleton: decodeEscapes(skeleton.slice(1).replace(/["']$/, "")), values }, false);
  // In a URL, a CSS escape could encode a slash.
  const allowsEscapes = !isUrl && !skeleton.includes(`\\${SLOT}`);
  for (const value of values) {
    if (!allowsEscapes || !WHOLE_STRING.test(quote + value.text + quote))
      escapeIn(value, quote === "'" ? /['\\\n\r\f]/g : /["\\\n\r\f]/g);
  }
}

function guardUnquotedUrl({ skeleton, values }: MixedText): void {
  const url = skeleton.slice("url(".length).replace(/\)$/, "").trim();
  if (url === SLOT && WHOLE_STRING.test(values[0].text)) return;
  guardUrl({ skeleton: decodeEscapes(url), values }, false);
  for (const value of values) escapeIn(value, /["'()\\]/g);
}

/** Guards a style attribute. A value before a property's colon is unchanged, because it may be whole declarations. */
export function guardStyle(style: MixedText): void {
  const tokens = cut(style, style.skeleton.match(TOKEN) ?? []);
  const functions: string[] = [];
  let isAfterColon = false;
  for (const [at, token] of tokens.entries()) {
    const { skeleton, values } = token;
    // With an empty value, the author's backslash would escape the character after it.
    if (skeleton.includes(`\\${SLOT}`)) for (const value of values) value.text ||= " ";
    if (skeleton.startsWith("/*")) {
      for (const value of values) escapeIn(value, /\*|^\//g);
    } else if (/^["']/.test(skeleton)) guardString(token, TAKES_URL.test(functions.at(-1) ?? ""));
    else if (/^url\(./is.test(skeleton)) guardUnquotedUrl(token);
    else if (skeleton === `\\${SLOT}`) escapeIn(values[0], /[^\w ]/g);
    else if (skeleton === SLOT && isAfterColon)
      guardComponent(values[0], tokens[at - 1].skeleton, tokens[at + 1]?.skeleton ?? "", functions.length);
    else if (/^[\w-]*\($/.test(skeleton)) functions.push(skeleton);
    else if (skeleton === ")") functions.pop();
    else if (functions.length === 0 && (skeleton === ":" || skeleton === ";")) isAfterColon = skeleton === ":";
  }
}
