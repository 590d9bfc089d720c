import { markupTokenizer, QUOTES } from "../base/markup-tokenizer.ts";
import { memoize } from "../base/strings.ts";

export const ESCAPES = ["html", "xml", "json", "csv", "url", "none"] as const;

/** How values are made safe for the output. */
export type Escape = (typeof ESCAPES)[number];

/** With `"marked"`, values are set apart from the author's text, for a tag that treats the two differently. */
export type Mode = Escape | "marked";

export const isMarkup = (mode: Mode | undefined): mode is "html" | "xml" => mode === "html" || mode === "xml";

/** Where in the output a value would stand. */
export interface Context {
  /** The language of the whole output. */
  readonly mode: Mode;
  /** Whether HTML is written in XML's syntax, as XHTML and SVG are. */
  readonly isXhtml?: true;
  readonly kind: "text" | "tag" | "attribute" | "comment" | "cdata";
  /** In a tag or attribute, that element. In text, the element whose content is not markup, if any. */
  readonly element: string;
  readonly attribute: string;
  /** The attribute's quote; `""` if it has none. */
  readonly quote: string;
  /** What the text there means. A URL goes through three parts. */
  readonly role: "plain" | "code" | "scheme" | "path" | "query";
  /** Whether the attribute's value holds anything yet. After a value, only the render can tell. */
  readonly begun: "no" | "maybe" | "yes";
  /** In code, JSON or CSV, what opened the string or comment that is open. */
  readonly string: string;
}

const URL_ATTRIBUTES =
  /^((.*:)?href|src|action|formaction|cite|data|poster|background|longdesc|manifest|ping|codebase|icon|xml:base)$/;
const NOT_MARKUP = /^(script|style|title|textarea|xmp|iframe|noembed|noframes|plaintext)$/;
const CLOSERS: Record<string, string> = { "//": "\n", "/*": "*/" };

const intern = memoize(2000, (key) => JSON.parse(key) as Context);

/** Equal contexts are one object, so that what is worked out for one can be kept. */
export function withChanges(context: Context, changes: Partial<Context>): Context {
  return intern(JSON.stringify({ ...context, ...changes }));
}

export const startOf = memoize(ESCAPES.length + 1, (mode) => {
  const start = { mode, kind: "text", element: "", attribute: "", quote: "", role: "plain", begun: "no", string: "" };
  return intern(JSON.stringify(start));
});

/** The quote or comment that is open at the end of some code. It may be wrong; escaping is safe either way. */
function openString(code: string, mode: Mode): string {
  const openers = mode === "html" ? /["'`]|\/[/*]/y : /"/y;
  let open = "";
  for (let at = 0; at < code.length; at++) {
    openers.lastIndex = at;
    if (open === "") {
      open = openers.exec(code)?.[0] ?? "";
      if (open.length > 1) at++;
    } else if (code[at] === "\\" && open.length === 1 && mode !== "csv") at++;
    else if (code.startsWith(CLOSERS[open] ?? open, at)) open = "";
  }
  return open;
}

function roleOf(element: string, attribute: string, value: string): Context["role"] {
  if (attribute.startsWith("on") || attribute === "srcdoc") return "code";
  // SVG can animate an href.
  const isAnimated = /^(set|animate)$/.test(element) && /^(to|from|by|values)$/.test(attribute);
  if (isAnimated && attribute === "values") return "code";
  if (!isAnimated && !URL_ATTRIBUTES.test(attribute)) return "plain";
  if (/^\s*(javascript:|vbscript:|data:(?!image\/(?!svg)))/i.test(value)) return "code";
  return value.includes("?") ? "query" : /[/:#]/.test(value) ? "path" : "scheme";
}

/** The shortest markup that leads to a context. */
function prefixOf({ kind, element, attribute, quote, role, begun, string }: Context): string {
  if (kind === "text") return element && `<${element}>${string}`;
  if (kind === "tag") return `<${element} `;
  if (kind !== "attribute") return kind === "comment" ? "<!--x" : "<![CDATA[";
  const code = roleOf(element, attribute, "") === "code" ? "" : "javascript:";
  const value = { plain: "", scheme: "", path: "/", query: "?", code: code + string }[role];
  return `<${element} ${attribute}=${quote}${value || (begun === "no" ? "" : "x")}`;
}

/** Asks htmlparser2 where a character put after the markup would land. */
function probe({ mode, isXhtml }: Context, written: string): Context {
  // HTML would read on to an end tag.
  const markup = isXhtml ? written.replace(/<[^\s<>]+(\s[^<>]*)?\/>/g, "<br>") : written;
  const text = `${markup}x"'>-->]]>?>`;
  const at = markup.length;
  const isHtml = mode === "html";
  let found: Partial<Context> | undefined;
  let [element, attribute, rawElement] = ["", "", ""];
  let [contentStart, valueStart] = [0, -1];
  const name = (start: number, end: number): string => text.slice(start, Math.min(end, at)).toLowerCase();
  const reached = (end: number, context: Partial<Context>): void => {
    if (end > at) found ??= context;
  };
  const endOfStartTag = (end: number): void => {
    reached(end, { kind: "tag", element });
    rawElement = isHtml && NOT_MARKUP.test(element) ? element : "";
    contentStart = end + 1;
  };
  const inText = (): Partial<Context> =>
    rawElement === "script" || rawElement === "style"
      ? { element: rawElement, role: "code", string: openString(markup.slice(contentStart), mode) }
      : { element: rawElement };
  markupTokenizer(!isHtml, {
    onopentagname(start, end) {
      element = name(start, end) || "x";
      reached(end, { kind: "tag", element });
    },
    onattribname(start, end) {
      attribute = name(start, end);
      valueStart = -1;
      reached(end, { kind: "tag", element });
    },
    onattribdata(start) {
      if (valueStart < 0) valueStart = start;
    },
    onattribend(quoteType, end) {
      if (valueStart < 0 || end <= at) return;
      const value = text.slice(valueStart, at);
      const role = isHtml ? roleOf(element, attribute, value) : "plain";
      const string = role === "code" ? openString(value, mode) : "";
      const begun = value === "" ? "no" : "yes";
      reached(end, { kind: "attribute", element, attribute, quote: QUOTES[quoteType] ?? "", role, begun, string });
    },
    onopentagend: endOfStartTag,
    onselfclosingtag: endOfStartTag,
    onclosetag(_, end) {
      rawElement = "";
      reached(text.indexOf(">", end), { kind: "tag", element: "x" });
    },
    ontext: (_, end) => (end > at ? reached(end, inText()) : undefined),
    oncomment: (_, end) => reached(end, { kind: "comment" }),
    oncdata: (_, end) => reached(end, { kind: "cdata" }),
    ondeclaration: (_, end) => reached(end, { kind: "tag", element: "x" }),
    onprocessinginstruction: (_, end) => reached(end, { kind: "tag", element: "x" }),
  }).write(text);
  return withChanges(startOf(mode), { isXhtml, ...(found ?? inText()) });
}

const followers = new WeakMap<Context, (literal: string) => Context>();

/** The context after some literal output. */
export function contextAfter(context: Context, literal: string): Context {
  const { mode, kind, element } = context;
  if (literal === "" || mode === "none" || mode === "url" || mode === "marked") return context;
  if (isMarkup(mode) && kind === "text" && element === "" && !literal.includes("<")) return context;
  let follow = followers.get(context);
  if (!follow) {
    follow = memoize(1000, (text) =>
      isMarkup(mode)
        ? probe(context, prefixOf(context) + text)
        : withChanges(context, { string: openString(context.string + text, mode) }),
    );
    followers.set(context, follow);
  }
  return follow(literal);
}

/** The context after something that may or may not print. */
export function contextAfterValue(context: Context): Context {
  return context.kind === "attribute" && context.begun === "no" ? withChanges(context, { begun: "maybe" }) : context;
}

/** Words for a context. Two with the same words are alike enough for a body to start in one and end in the other. */
export function describeContext({ mode, kind, element, attribute, quote, role, string }: Context): string {
  if (kind === "text") return element ? `<${element}>` : mode !== "html" && string ? "a quoted string" : "text";
  if (kind === "tag") return NOT_MARKUP.test(element) ? `the markup of a <${element}> tag` : "a tag's own markup";
  if (kind !== "attribute") return kind === "comment" ? "a comment" : "a CDATA section";
  return `the attribute ${attribute}=${quote}${role === "code" ? "…code…" : "…"}${quote}`;
}
