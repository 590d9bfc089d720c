// Follows the content of a <script> or <style> element to its end tag.
import { betweenTags, type Context, isStyleSheet, isXmlSyntax, withChanges } from "../context.ts";
import { lexerStatesAfter } from "./lexer-states.ts";
import { openString } from "./open-string.ts";
import { decodeReferences } from "./references.ts";

interface Content {
  /** The text that the script engine or the CSS parser gets. */
  code: string;
  section: Context["section"];
  /** Where the end tag starts, if it is in this text. */
  end?: number;
}

/** HTML, "script data" states: after `<!--` and `<script`, the next `</script>` does not end the element. */
function inHtml(context: Context, text: string): Content {
  let { section } = context;
  const marks = isStyleSheet(context) ? /<\/style(?=[\s/>])/gi : /<!(?=--)|-->|<\/?script(?=[\s/>])/gi;
  for (const { 0: mark, index } of text.matchAll(marks)) {
    if (mark === "-->") section = "";
    else if (mark === "<!") section ||= "comment";
    else if (mark[1] !== "/") section &&= "nested script";
    else if (section === "nested script") section = "comment";
    else return { code: text.slice(0, index), section, end: index };
  }
  return { code: text, section };
}

/** In XML, comments are left out, and references are decoded outside CDATA sections. */
function inXml(context: Context, text: string): Content {
  let { section } = context;
  let code = "";
  let from = 0;
  const readTo = (end: number): void => {
    const part = text.slice(from, end);
    if (section !== "comment") code += section === "cdata" ? part : decodeReferences(part);
  };
  for (const { 0: mark, 1: name, index } of text.matchAll(/<!--|-->|<!\[CDATA\[|\]\]>|<\/([^\s<>\]]+)(?=\s*>)/g)) {
    const isEnd = section === "" && name?.toLowerCase() === context.element;
    const opens = section === "" && mark.startsWith("<!");
    if (!isEnd && !opens && !(section === "cdata" && mark === "]]>") && !(section === "comment" && mark === "-->"))
      continue;
    readTo(index);
    if (isEnd) return { code, section, end: index };
    section = !opens ? "" : mark === "<!--" ? "comment" : "cdata";
    from = index + mark.length;
  }
  readTo(text.length);
  return { code, section };
}

/** Returns the missing rest of each tag that `inHtml` recognizes and that may have started at the end of `text`. */
function unfinishedAfter(context: Context, text: string, section: Context["section"]): string[] {
  if (section === "file" || isXmlSyntax(context)) return [];
  const tags = isStyleSheet(context) ? ["</style"] : section === "" ? ["</script"] : ["</script", "<script"];
  const start = text.lastIndexOf("<");
  const begun = text.slice(Math.max(0, start)).toLowerCase();
  return (start < 0 ? context.unfinished : tags)
    .filter((tag) => tag.startsWith(begun))
    .map((tag) => tag.slice(begun.length));
}

/** The context after the part of `text` that belongs to the element, and the rest of `text` from its end tag on. */
export function followCodeElement(context: Context, text: string): { context: Context; rest: string } {
  const { code, section, end }: Content =
    context.section === "file"
      ? { code: text, section: "file" }
      : (isXmlSyntax(context) ? inXml : inHtml)(context, text);
  if (end !== undefined) return { context: betweenTags(context), rest: text.slice(end) };
  const state = isStyleSheet(context)
    ? { string: openString(context.string + code, "css") }
    : { lexerStates: lexerStatesAfter(context.lexerStates, code) };
  const unfinished = unfinishedAfter(context, text, section);
  return { context: withChanges(context, { section, unfinished, ...state }), rest: "" };
}
