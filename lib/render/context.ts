import { memoize } from "../base/strings.ts";
import { IN_CODE, type LexerStates, unionOfStates } from "./escaping/lexer-states.ts";
import { NO_NAMESPACES, type Scope } from "./escaping/namespaces.ts";

export const ESCAPES = ["html", "xml", "json", "csv", "url", "none"] as const;

/** The output language for which values are escaped. `"none"` turns escaping off. */
export type Escape = (typeof ESCAPES)[number];

/**
 * `"marked"` wraps each value in delimiters, so that a tag can tell values from the author's literal text. `"recorded"`
 * prints as `"none"` does, and records the position of each value in the page state.
 */
export type Mode = Escape | "marked" | "recorded";

export const isMarkup = (mode: Mode | undefined): mode is "html" | "xml" => mode === "html" || mode === "xml";

/** The language of an attribute whose values are checked together with the author's text around them. */
export type Syntax = "url" | "srcset" | "ping" | "refresh" | "css";

/** The syntactic position in the output at which a value would be printed. It determines how the value is escaped. */
export interface Context {
  /** The language of the whole output. */
  readonly mode: Mode;
  /** Whether HTML is written in XML's syntax, as XHTML and SVG are. */
  readonly isXhtml: boolean;
  /** In XML, the declarations of the namespaces that a browser interprets (XHTML, SVG and MathML). */
  readonly scope: Scope;
  readonly kind: "text" | "tag" | "attribute" | "comment" | "cdata";
  /** In a tag or attribute, the element's name. In text, the enclosing raw text element (such as `script`), if any. */
  readonly element: string;
  readonly attribute: string;
  /** The attribute's quote; `""` if it has none. */
  readonly quote: string;
  /** What the text there means. `"query"` is the part of a URL after `?`. */
  readonly role: "plain" | "code" | "query";
  readonly syntax: Syntax | "";
  /** Whether the attribute's value has any content yet. After a dynamic value, this is known only at render time. */
  readonly begun: "no" | "maybe" | "yes";
  /** In a style sheet, JSON or CSV, the opening delimiter of the current string or comment. */
  readonly string: string;
  /** In a script, every lexical state that it may be in. */
  readonly lexerStates: LexerStates;
  /** In a script or style sheet, the section that prevents an end tag from closing it. A `"file"` has no end tag. */
  readonly section: "" | "comment" | "nested script" | "cdata" | "file";
  /**
   * In a script or style sheet, the missing rest of each partly written tag that would change where the element ends.
   */
  readonly unfinished: readonly string[];
}

export const NOT_MARKUP = /^(script|style|title|textarea|xmp|iframe|noembed|noframes|plaintext)$/;

export const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export const isXmlSyntax = ({ mode, isXhtml }: Context): boolean => mode === "xml" || isXhtml;

export const isStyleSheet = ({ kind, element }: Context): boolean => kind === "text" && localName(element) === "style";

const intern = memoize(2000, (key) => JSON.parse(key) as Context);

/** Returns a modified context. Equal contexts are the same object, so results can be cached by context. */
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
    lexerStates: IN_CODE,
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

/** Whether two contexts are similar enough for a body to start in one and end in the other. */
export function areCompatible(one: Context, other: Context): boolean {
  const same = (...keys: (keyof Context)[]): boolean => keys.every((key) => one[key] === other[key]);
  if (!same("kind")) return false;
  if (one.kind === "text") return same("element") && (isMarkup(one.mode) || same("string"));
  if (one.kind === "tag") return same("element") || !(NOT_MARKUP.test(one.element) || NOT_MARKUP.test(other.element));
  return same("attribute", "quote", "syntax") && (one.role === "code") === (other.role === "code");
}

/** Merges two compatible contexts into one whose escaping is safe in both. */
export function mergeContexts(one: Context, other: Context): Context {
  if (one === other) return one;
  // Text that is encoded for a query string is safe in any part of a URL.
  return withChanges(other.role === "query" && one.role !== "query" ? other : one, {
    lexerStates: unionOfStates(one.lexerStates, other.lexerStates),
    unfinished: [...new Set([...one.unfinished, ...other.unfinished])].sort(),
    scope: other.scope.length > one.scope.length ? other.scope : one.scope,
  });
}

/** Describes a context for an error message. */
export function describeContext({ mode, kind, element, attribute, quote, role, string }: Context): string {
  if (kind === "text") return element ? `<${element}>` : mode !== "html" && string ? "a quoted string" : "text";
  if (kind === "tag")
    return NOT_MARKUP.test(element)
      ? `a <${element}> tag (outside any attribute value)`
      : "a tag (outside any attribute value)";
  if (kind !== "attribute") return kind === "comment" ? "a comment" : "a CDATA section";
  return `the attribute ${attribute}=${quote}${role === "code" ? "…code…" : "…"}${quote}`;
}
