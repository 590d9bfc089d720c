import { allowedInXml } from "../base/characters.ts";
import { type Place, XmlError } from "../base/errors.ts";
import { csvCell, guardFormula } from "../output/cells.ts";
import { type Context, describeContext, type Escape, isMarkup, isStyleSheet } from "./context.ts";
import {
  escapeTagCompletion,
  insideQuotes,
  isJsonScalar,
  isPlainCss,
  json,
  jsonAnywhere,
  jsonInCode,
  placeInCode,
} from "./escaping/code.ts";

export type Escaper = (value: unknown) => string;
type TextEscaper = (text: string) => string;

const NAMED: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const reference = (character: string): string => NAMED[character] ?? `&#${character.charCodeAt(0)};`;
const same: TextEscaper = (text) => text;

export function toText(value: unknown): string {
  if (typeof value === "string") return value;
  if (value === null || value === undefined) return "";
  return typeof value === "object" && !("toString" in value) ? JSON.stringify(value) : String(value);
}

/** Most values need no escaping, and a test is much cheaper than a replacement that finds nothing. */
function replacing(special: RegExp): TextEscaper {
  const every = new RegExp(special, "g");
  return (text) => (special.test(text) ? text.replace(every, reference) : text);
}

const html = replacing(/[&<>"']/);
const unquoted = replacing(/[&<>"'`=\s/]/);
const comment = replacing(/[&<>"'!-]/);
const xmlText = replacing(/[&<>"'\r]/);
const xmlValue = replacing(/[&<>"'\t\n\r]/);
/** Closes and reopens the CDATA section wherever the text, alone or with adjacent text, could form "]]>". */
const cdata: TextEscaper = (text) => allowedInXml(text).replace(/(?<=^\]?|\]\])(?=>)|(?<=\])$/g, "]]><![CDATA[");
export const percentEncode: TextEscaper = (text) => encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd"));
const url: TextEscaper = (text) => percentEncode(text).replaceAll("'", "%27");

/**
 * The delimiter on both sides of a value in `"marked"` mode. The value is JSON, so it cannot contain this character.
 */
export const VALUE_MARK = "\0";

/** Escapes text for its position in markup, regardless of what it means there (such as a URL or code). */
export function markupEscaper({ mode, kind, quote, section, isXhtml }: Context): TextEscaper {
  if ((kind === "cdata" || section === "cdata") && (mode === "xml" || isXhtml)) return cdata;
  if (mode === "xml") {
    const inner = kind === "attribute" ? xmlValue : kind === "comment" ? comment : xmlText;
    return (text) => inner(allowedInXml(text));
  }
  const forHtml = kind === "comment" ? comment : kind === "attribute" && quote === "" ? unquoted : html;
  return isXhtml ? (text) => forHtml(allowedInXml(text)) : forHtml;
}

function alone(wanted: Escape, inString = false): Escaper {
  if (wanted === "json") return inString ? (value) => json(toText(value)).slice(1, -1) : json;
  const csv: TextEscaper = (text) => csvCell(guardFormula(text));
  const escaper = { html, xml: (text: string) => xmlValue(allowedInXml(text)), csv, url, none: same }[wanted];
  return (value) => escaper(toText(value));
}

const unsafeContextMessage = (context: Context): string =>
  `A value is not allowed inside ${describeContext(context)}, where escaping cannot make text safe. ` +
  (context.kind === "tag"
    ? 'To vary a tag, choose between fragments of markup. Or print it with escape "none" if the value is trusted.'
    : 'Print it with escape "json", or with escape "none" if the value is trusted.');

/** Returns the error message if a value with this escape is not allowed in this context. */
export function unsafeContextReason(context: Context, wanted: Escape | undefined): string | undefined {
  const { mode, kind, role, attribute } = context;
  if (wanted === "none" || (role !== "code" && kind !== "tag")) return undefined;
  // XML is often read by programs that run no scripts, so there each value is checked when it is printed.
  const isAllowed = wanted === "json" || (mode === "xml" && role === "code");
  return isAllowed && attribute !== "srcdoc" ? undefined : unsafeContextMessage(context);
}

function forCode(context: Context): Escaper {
  const place = placeInCode(context);
  if (place !== "quoted") return place === "code" ? jsonInCode : jsonAnywhere;
  const { unfinished } = context;
  if (unfinished.length === 0) return (value) => insideQuotes(toText(value));
  return (value) => escapeTagCompletion(insideQuotes(toText(value)), unfinished);
}

/** For code in an XML document, where a value needs no `escape`. */
function textForCode(context: Context, place: Place | undefined): TextEscaper {
  if (isStyleSheet(context)) {
    return (text) => {
      if (isPlainCss(text)) return text;
      throw new XmlError("UNSAFE_CONTEXT", unsafeContextMessage(context), place);
    };
  }
  const code = forCode(context);
  const isQuoted = placeInCode(context) === "quoted";
  return (text) => (isJsonScalar(text) || (isQuoted && /^[\p{L}\p{N} .,:@]*$/u.test(text)) ? text : code(text));
}

/** Converts a value to the text that a reader of the markup or CSV cell should get. The result is not yet escaped. */
export function unescapedFor({ mode, role }: Context, wanted: Escape | undefined): Escaper {
  const isImplied = wanted === mode || (isMarkup(wanted) && isMarkup(mode)) || (wanted === "url" && role === "query");
  const first = wanted === undefined || isImplied ? toText : alone(wanted);
  return role === "query" ? (value) => url(first(value)) : first;
}

/**
 * Returns the escaping function for a context that allows values. It assumes that the surrounding text is not buffered.
 */
export function escaperFor(context: Context, wanted: Escape | undefined, place?: Place): Escaper {
  const { mode, kind, role, string } = context;
  if (wanted === "none") return toText;
  if (mode === "recorded") return alone(wanted ?? "none");
  if (mode === "marked") {
    const first = alone(wanted ?? "none");
    return (value) => VALUE_MARK + JSON.stringify(first(value)) + VALUE_MARK;
  }
  if (!isMarkup(mode)) {
    const outer = alone(mode, string !== "");
    if (wanted === undefined || wanted === mode) return outer;
    const first = alone(wanted);
    return (value) => outer(first(value));
  }
  if (kind === "tag") return (value) => unquoted(jsonInCode(value));
  const inner = markupEscaper(context);
  const first = unescapedFor(context, wanted);
  if (role !== "code") return role === "query" ? first : (value) => inner(first(value));
  if (wanted !== "json") {
    const code = textForCode(context, place);
    return (value) => inner(code(first(value)));
  }
  const code = forCode(context);
  return kind === "attribute" || mode === "xml" ? (value) => inner(code(value)) : code;
}
