// How a browser interprets an attribute's value.
import { type Context, localName, type Syntax } from "../context.ts";
import { isActive, type Scope } from "./namespaces.ts";
import { decodeReferences } from "./references.ts";

const URL_ATTRIBUTES =
  /^((.*:)?href|src|action|formaction|cite|data|poster|background|longdesc|manifest|codebase|icon|xml:base)$/;
const CODE_URL = /^[\0- ]*(javascript:|vbscript:|data:(?!image\/(?!svg)))/i;

/** SVG can animate an href. */
const animates = (element: string): boolean => /^(set|animate)$/.test(localName(element));

/** Whether a browser interprets an element's attributes. A root element may declare its namespace after them. */
export function isForBrowser(mode: Context["mode"], scope: Scope, element: string): boolean {
  return mode === "html" || isActive(scope, element) || /^(html|svg)$/.test(localName(element));
}

export function syntaxOf(element: string, attribute: string): Syntax | "" {
  if (URL_ATTRIBUTES.test(attribute) || (animates(element) && /^(to|from|by)$/.test(attribute))) return "url";
  if (attribute === "srcset" || attribute === "imagesrcset") return "srcset";
  if (attribute === "content" && localName(element) === "meta") return "refresh";
  return attribute === "ping" ? "ping" : attribute === "style" ? "css" : "";
}

/** `written` is the author's text in the attribute so far. */
export function roleOf(element: string, attribute: string, written: string): Context["role"] {
  if (attribute.startsWith("on") || attribute === "srcdoc" || (attribute === "values" && animates(element)))
    return "code";
  const syntax = syntaxOf(element, attribute);
  if (syntax !== "url" && syntax !== "ping") return "plain";
  if (CODE_URL.test(decodeReferences(written).replace(/[\t\n\r]/g, ""))) return "code";
  return written.includes("?") ? "query" : "plain";
}

/**
 * Returns the code that a script engine receives from an attribute. A URL has its line breaks removed and is
 * percent-decoded.
 */
export function codeOf(written: string, isUrl: boolean): string {
  const text = decodeReferences(written);
  if (!isUrl) return text;
  return text.replace(/[\t\n\r]/g, "").replace(/%[0-7][\da-f]/gi, decodeURIComponent);
}
