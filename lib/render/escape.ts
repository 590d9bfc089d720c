import { allowedInXml, unicodeEscape } from "../base/characters.ts";
import { csvCell, guardFormula } from "../records/cells.ts";
import { type Context, describeContext, type Escape, isMarkup } from "./context.ts";

export type Escaper = (value: unknown) => string;
type TextEscaper = (text: string) => string;

const NAMED: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const reference = (character: string): string => NAMED[character] ?? `&#${character.charCodeAt(0)};`;
const same: TextEscaper = (text) => text;

export function textOf(value: unknown): string {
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
/** A section is ended and begun again wherever the text, or its neighbours with it, could spell "]]>". */
const cdata: TextEscaper = (text) => allowedInXml(text).replace(/(?<=^\]?|\]\])(?=>)|(?<=\])$/g, "]]><![CDATA[");
export const percentEncode: TextEscaper = (text) => encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd"));
const url: TextEscaper = (text) => percentEncode(text).replaceAll("'", "%27");

/** It stands on both sides of a marked value, which is JSON and so cannot hold it. */
export const VALUE_MARK = "\0";

const json: Escaper = (value) => JSON.stringify(value) ?? "null";
/** Also without what could end a script, or run if the value were put in quotes by mistake. */
const jsonInCode: Escaper = (value) => json(value).replace(/[<>&'`()=$;%\u2028\u2029]/g, unicodeEscape);
const insideCodeString: Escaper = (value) => textOf(value).replace(/[^\w ,]/g, unicodeEscape);

const RUNS_CODE = ["javascript", "vbscript", "livescript", "data", "blob", "filesystem"];
const HARMLESS = /^(https?:|mailto:|tel:|data:image\/(png|gif|jpe?g|webp|avif|bmp)[;,])/;

/** Browsers pass over control characters and space in a scheme. */
const tidy = (text: string): string => text.replace(/[\0- ]/g, "").toLowerCase();

/** Whether this text, alone or as the rest of a scheme, could make a URL that runs code. */
export function mayRunCode(text: string, isWhole: boolean): boolean {
  const colon = text.indexOf(":");
  if (colon < 0) return false;
  const scheme = tidy(text.slice(0, colon));
  if (HARMLESS.test(scheme + tidy(text.slice(colon, colon + 4096)))) return false;
  return RUNS_CODE.some((known) => (isWhole ? known === scheme : known.endsWith(scheme)));
}

function forMarkup({ mode, kind, quote, role, begun, isXhtml }: Context): TextEscaper {
  if (kind === "cdata" && (mode === "xml" || isXhtml)) return cdata;
  if (mode === "xml") {
    const inner = kind === "attribute" ? xmlValue : kind === "comment" ? comment : xmlText;
    return (text) => inner(allowedInXml(text));
  }
  const forHtml = kind === "comment" ? comment : kind === "attribute" && quote === "" ? unquoted : html;
  const inner: TextEscaper = isXhtml ? (text) => forHtml(allowedInXml(text)) : forHtml;
  if (role !== "scheme") return inner;
  return (text) => (mayRunCode(text, begun === "no") ? "#unsafe-url" : inner(text));
}

function alone(wanted: Escape, inString: boolean): Escaper {
  if (wanted === "json") return inString ? (value) => json(textOf(value)).slice(1, -1) : json;
  const csv: TextEscaper = (text) =>
    inString ? guardFormula(text).replaceAll('"', '""') : csvCell(guardFormula(text));
  const escaper = { html, xml: (text: string) => xmlValue(allowedInXml(text)), csv, url, none: same }[wanted];
  return (value) => escaper(textOf(value));
}

/** Why a value may not stand in this context with this escape, if it may not. */
export function refusalOf(context: Context, wanted: Escape | undefined): string | undefined {
  if (wanted === "none" || (context.role !== "code" && context.kind !== "tag")) return undefined;
  if (wanted === "json" && context.attribute !== "srcdoc") return undefined;
  return (
    `A value is refused inside ${describeContext(context)}, where escaping cannot make text safe. ` +
    'Print it with escape "json", or with "none" if you trust it.'
  );
}

/** The function that makes a value safe for a context that does not refuse it. */
export function escaperFor(context: Context, wanted: Escape | undefined): Escaper {
  const { mode, kind, role, string } = context;
  if (wanted === "none") return textOf;
  if (mode === "marked") {
    const first = alone(wanted ?? "none", false);
    return (value) => VALUE_MARK + JSON.stringify(first(value)) + VALUE_MARK;
  }
  if (!isMarkup(mode)) {
    const outer = alone(mode, string !== "");
    if (wanted === undefined || wanted === mode) return outer;
    const first = alone(wanted, false);
    return (value) => outer(first(value));
  }
  if (kind === "tag") return (value) => unquoted(jsonInCode(value));
  const inner = forMarkup(context);
  if (role === "code") {
    const code = string === "" ? jsonInCode : insideCodeString;
    return kind === "attribute" ? (value) => inner(code(value)) : code;
  }
  const extra = isMarkup(wanted) || (wanted === "url" && role === "query") ? undefined : wanted;
  const first = extra === undefined ? textOf : alone(extra, false);
  return role === "query" ? (value) => url(first(value)) : (value) => inner(first(value));
}
