// The character classes of XML 1.0, fifth edition, §2.2 and §2.3.

const NAME_START =
  "A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c-\\u200d\\u2070-\\u218f" +
  "\\u2c00-\\u2fef\\u3001-\\ud7ff\\uf900-\\ufdcf\\ufdf0-\\ufffd\\u{10000}-\\u{effff}";
const NAME_REST = `\\u0300-\\u036f${NAME_START}\\-.0-9\\xb7\\u203f-\\u2040`;

/** Sources for regular expressions with the `u` flag. */
export const NAME = `[:${NAME_START}][${NAME_REST}:]*`;
export const NAME_TOKEN = `[${NAME_REST}:]+`;
export const NAME_WITHOUT_COLON = `[${NAME_START}][${NAME_REST}]*`;

const WHOLE_NAME = new RegExp(`^${NAME}$`, "u");
const QUALIFIED_NAME = new RegExp(`^(?:${NAME_WITHOUT_COLON}:)?${NAME_WITHOUT_COLON}$`, "u");

/** Matches the characters that XML forbids, including lone surrogates. For use with `search` and `replace`. */
export const FORBIDDEN_CHARACTERS = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Cs}]/gu;

export function isName(text: string): boolean {
  return WHOLE_NAME.test(text);
}

/** Namespaces in XML, §4. */
export function isQualifiedName(text: string): boolean {
  return QUALIFIED_NAME.test(text);
}

export function isCharacter(code: number): boolean {
  if (code < 0x20) return code === 9 || code === 10 || code === 13;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

/** The code point that `#65` or `#x41` stands for, or `NaN`. */
export function referencedCode(reference: string): number {
  if (/^#x[0-9a-fA-F]+$/.test(reference)) return Number.parseInt(reference.slice(2), 16);
  return /^#[0-9]+$/.test(reference) ? Number(reference.slice(1)) : NaN;
}

export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }),
);

/** Names a character for a message, such as "The control character U+0008". */
export function describeCharacter(code: number, article = "The"): string {
  const kind = code < 0x20 ? "control character" : code >= 0xd800 && code < 0xe000 ? "lone surrogate" : "character";
  return `${article} ${kind} U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Returns the text that a sticky pattern matches at `at`, or `undefined`. */
export function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? text.slice(at, pattern.lastIndex) : undefined;
}

export const allowedInXml = (text: string): string => text.replace(FORBIDDEN_CHARACTERS, "\ufffd");

/** Returns the `\uXXXX` escape of one code unit, as used in JSON and JavaScript. */
export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

export const declaresNamespace = (attribute: string): boolean =>
  attribute === "xmlns" || attribute.startsWith("xmlns:");
