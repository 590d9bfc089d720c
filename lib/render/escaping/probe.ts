// Finds the context after some markup, by appending a character and seeing how htmlparser2 tokenizes it.
import { declaresNamespace } from "../../base/characters.ts";
import { markupTokenizer, QUOTES } from "../../base/markup-tokenizer.ts";
import { betweenTags, type Context, isXmlSyntax, localName, NOT_MARKUP } from "../context.ts";
import { codeOf, isForBrowser, roleOf, syntaxOf } from "./attribute-roles.ts";
import { IN_CODE, lexerStatesAfter } from "./lexer-states.ts";
import {
  afterDeclaration,
  afterEndTag,
  afterStartTag,
  isActive,
  NO_NAMESPACES,
  namesActiveNamespace,
  permanentScope,
  type Scope,
} from "./namespaces.ts";

export interface ProbeResult {
  context: Context;
  /** The text that was not read, because a script or style sheet begins there, or the tokenizer must restart. */
  rest: string;
  /** Whether `rest` begins inside an `svg` element of HTML. */
  isInSvg: boolean;
  /** In an attribute that began in this markup, its value so far. */
  lead: string;
  /** Every prefix that the markup binds to an active namespace. */
  declared: Scope;
}

/** The shortest markup that leads to a context. */
function prefixOf({ kind, element, attribute, quote, role, syntax, begun }: Context): string {
  if (kind === "text") return element && `<${element}>`;
  if (kind === "tag") return `<${element} `;
  if (kind !== "attribute") return kind === "comment" ? "<!--x" : "<![CDATA[";
  const value = role === "query" ? "?" : role === "code" && syntax !== "" ? "javascript:" : "";
  return `<${element} ${attribute}=${quote}${value || (begun === "no" ? "" : "x")}`;
}

export function probe(from: Context, literal: string, isInSvg: boolean): ProbeResult {
  const { mode } = from;
  const prefix = prefixOf(from);
  const text = prefix + literal;
  const at = text.length;
  const isXml = isXmlSyntax(from);
  let { scope } = from;
  let declared = NO_NAMESPACES;
  let found: Partial<Context> | undefined;
  let [element, attribute, rawElement, rest, lead] = ["", "", "", "", ""];
  let valueStart = -1;
  const name = (start: number, end: number): string => text.slice(start, Math.min(end, at)).toLowerCase();
  const land = (context: Partial<Context>): void => {
    found ??= { ...context, scope };
    tokenizer.pause();
  };
  const reached = (end: number, context: Partial<Context>): void => (end > at ? land(context) : undefined);
  const endOfStartTag = (end: number): void => {
    reached(end, { kind: "tag", element });
    const isCode = /^(script|style)$/.test(isXml ? localName(element) : element);
    if (!found && isCode && (mode === "html" || isActive(scope, element))) {
      rest = text.slice(end + 1, at);
      land({ element, role: "code" });
    }
    rawElement = mode === "html" && NOT_MARKUP.test(element) ? element : "";
    if (element === "svg" || element === "foreignobject") isInSvg = element === "svg";
  };
  const inAttribute = (quote: string): Partial<Context> => {
    lead = text.slice(valueStart, at);
    const syntax = syntaxOf(element, attribute);
    const meaning = isForBrowser(mode, scope, element) ? roleOf(element, attribute, lead) : "plain";
    const role = mode === "xml" && meaning === "query" ? "plain" : meaning;
    const continues = from.role === "code" && valueStart <= prefix.length;
    const code = role === "code" ? codeOf(continues ? literal : lead, syntax !== "") : "";
    const lexerStates = lexerStatesAfter(continues ? from.lexerStates : IN_CODE, code);
    return {
      kind: "attribute",
      element,
      attribute,
      quote,
      role,
      syntax,
      lexerStates,
      begun: lead === "" ? "no" : "yes",
    };
  };
  const tokenizer = markupTokenizer(isXml, {
    onopentagname(start, end) {
      element = name(start, end) || "x";
      if (start >= prefix.length) scope = afterStartTag(scope, element);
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
      if (valueStart < 0 || found) return;
      // A namespace URI that a dynamic value completes could be an active one.
      if (mode === "xml" && declaresNamespace(attribute) && (end > at || namesActiveNamespace(name(valueStart, end)))) {
        scope = afterDeclaration(scope, element, attribute);
        declared = permanentScope(declared, scope);
      }
      if (end > at) land(inAttribute(QUOTES[quoteType] ?? ""));
    },
    onopentagend: endOfStartTag,
    onselfclosingtag(end) {
      if (end > at || !(isXml || isInSvg || element === "svg")) endOfStartTag(end);
      else if (isXml) scope = afterEndTag(scope, element);
      else if (NOT_MARKUP.test(element)) {
        // In SVG, `<title/>` is a complete element, but the tokenizer would read on as if it were open.
        rest = text.slice(end + 1);
        land({});
      }
    },
    onclosetag(start, end) {
      const closed = name(start, end);
      rawElement = "";
      scope = afterEndTag(scope, closed);
      if (closed === "svg" || closed === "foreignobject") isInSvg = closed !== "svg";
      if (!text.includes(">", end)) land({ kind: "tag", element: "x" });
    },
    ontext: (_, end) => reached(end, { element: rawElement }),
    oncomment: (_, end) => reached(end, { kind: "comment" }),
    oncdata: (_, end) => reached(end, { kind: "cdata" }),
    ondeclaration: (_, end) => reached(end, { kind: "tag", element: "x" }),
    onprocessinginstruction: (_, end) => reached(end, { kind: "tag", element: "x" }),
  });
  // To join the two would copy the rest of a long text again for each script in it.
  tokenizer.write(text);
  if (!found) tokenizer.write(`x"'>-->]]>?>`);
  return { context: betweenTags(from, found ?? { element: rawElement, scope }), rest, isInSvg, lead, declared };
}
