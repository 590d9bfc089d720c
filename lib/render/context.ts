import { memoize } from "../base/strings.ts";
import { NO_NAMESPACES, type Scope } from "./escaping/namespaces.ts";
import { IN_CODE, type Readings, unite } from "./escaping/script-readings.ts";

export const ESCAPES = ["html", "xml", "json", "csv", "url", "none"] as const;

/** How values are made safe for the output. */
export type Escape = (typeof ESCAPES)[number];

/**
 * With `"marked"`, values are set apart from the author's text, for a tag that treats the two differently.
 * `"recorded"` prints as `"none"` does, and notes in the page where each value stands.
 */
export type Mode = Escape | "marked" | "recorded";

export const isMarkup = (mode: Mode | undefined): mode is "html" | "xml" => mode === "html" || mode === "xml";

/** The language of an attribute whose values are checked together with the author's text around them. */
export type Syntax = "url" | "srcset" | "ping" | "refresh" | "css";

/** Where in the output a value would stand. */
export interface Context {
  /** The language of the whole output. */
  readonly mode: Mode;
  /** Whether HTML is written in XML's syntax, as XHTML and SVG are. */
  readonly isXhtml: boolean;
  /** In XML, the declarations of namespaces whose elements a browser acts on. */
  readonly scope: Scope;
  readonly kind: "text" | "tag" | "attribute" | "comment" | "cdata";
  /** In a tag or attribute, that element. In text, the element whose content is not markup, if any. */
  readonly element: string;
  readonly attribute: string;
  /** The attribute's quote; `""` if it has none. */
  readonly quote: string;
  /** What the text there means. `"query"` is the part of a URL after `?`. */
  readonly role: "plain" | "code" | "query";
  readonly syntax: Syntax | "";
  /** Whether the attribute's value holds anything yet. After a value, only the render can tell. */
  readonly begun: "no" | "maybe" | "yes";
  /** In a style sheet, JSON or CSV, what opened the string or comment that is open. */
  readonly string: string;
  /** In a script, every lexical state that it may be in. */
  readonly readings: Readings;
  /** In a script or style sheet, what keeps an end tag from ending it. A `"file"` has no end tag. */
  readonly section: "" | "comment" | "nested script" | "cdata" | "file";
  /** In a script or style sheet, the rest of each name that would complete a tag which moves the element's end. */
  readonly unfinished: readonly string[];
}

export const NOT_MARKUP = /^(script|style|title|textarea|xmp|iframe|noembed|noframes|plaintext)$/;

export const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export const isXmlSyntax = ({ mode, isXhtml }: Context): boolean => mode === "xml" || isXhtml;

export const isStyleSheet = ({ kind, element }: Context): boolean => kind === "text" && localName(element) === "style";

const intern = memoize(2000, (key) => JSON.parse(key) as Context);

/** Equal contexts are one object, so that what is worked out for one can be kept. */
export function withChanges(context: Context, changes: Partial<Context>): Context {
  return intern(JSON.stringify({ ...context, ...changes }));
}

export const startOf = memoize(ESCAPES.length + 2, (mode) => {
  const start: Context = {
    mode: mode as Mode,
    isXhtml: false,
    scope: NO_NAMESPACES,
    kind: "text",
    element: "",
    attribute: "",
    quote: "",
    role: "plain",
    syntax: "",
    begun: "no",
    string: "",
    readings: IN_CODE,
    section: "",
    unfinished: [],
  };
  return withChanges(start, {});
});

/** The context between tags in the same document. */
export function betweenTags({ mode, isXhtml, scope }: Context, changes: Partial<Context> = {}): Context {
  return withChanges(startOf(mode), { isXhtml, scope, ...changes });
}

/** The context after something that may or may not print. */
export function contextAfterValue(context: Context): Context {
  return context.kind === "attribute" && context.begun === "no" ? withChanges(context, { begun: "maybe" }) : context;
}

/** Whether a body may start in one context and end in the other. */
export function areAlike(one: Context, other: Context): boolean {
  const same = (...keys: (keyof Context)[]): boolean => keys.every((key) => one[key] === other[key]);
  if (!same("kind")) return false;
  if (one.kind === "text") return same("element") && (isMarkup(one.mode) || same("string"));
  if (one.kind === "tag") return same("element") || !(NOT_MARKUP.test(one.element) || NOT_MARKUP.test(other.element));
  return same("attribute", "quote", "syntax") && (one.role === "code") === (other.role === "code");
}

/** A context whose escaping is safe in both of two that are alike. */
export function eitherOf(one: Context, other: Context): Context {
  if (one === other) return one;
  // What is encoded as part of a query is safe in any part of a URL.
  return withChanges(other.role === "query" && one.role !== "query" ? other : one, {
    readings: unite(one.readings, other.readings),
    unfinished: [...new Set([...one.unfinished, ...other.unfinished])].sort(),
    scope: other.scope.length > one.scope.length ? other.scope : one.scope,
  });
}

/** Words for a context, for messages. */
export function describeContext({ mode, kind, element, attribute, quote, role, string }: Context): string {
  if (kind === "text") return element ? `<${element}>` : mode !== "html" && string ? "a quoted string" : "text";
  if (kind === "tag") return NOT_MARKUP.test(element) ? `the markup of a <${element}> tag` : "a tag's own markup";
  if (kind !== "attribute") return kind === "comment" ? "a comment" : "a CDATA section";
  return `the attribute ${attribute}=${quote}${role === "code" ? "…code…" : "…"}${quote}`;
}
