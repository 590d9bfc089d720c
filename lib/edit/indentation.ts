import type { EditedDocument, Splice } from "./document.ts";
import { lastChildOf, partsOf, type Span, spanOf } from "./store/span.ts";

/** The line ending and indentation before an element, or `""` if it does not start a line. */
export function indentationOf({ text }: EditedDocument, { start }: { start: number }): string {
  let at = start;
  while (text[at - 1] === " " || text[at - 1] === "\t") at--;
  if (text[at - 1] === "\n") return text.slice(text[at - 2] === "\r" ? at - 2 : at - 1, start);
  return text[at - 1] === "\r" ? text.slice(at - 1, start) : "";
}

/** How much deeper than their parent the children of the root are indented. */
function indentStepOf(document: EditedDocument): string {
  const [first] = partsOf(document.table, spanOf(document.table, 0));
  return first ? indentationOf(document, first).replace(/^[\r\n]+/, "") : "  ";
}

/** Replaces the content of an element. `<a/>` is expanded to a start tag and an end tag. */
export function replaceContent(document: EditedDocument, span: Span, content: string): Splice {
  const { name, isEmptyTag, contentStart, contentEnd, end } = span;
  if (!isEmptyTag) return { start: contentStart, end: contentEnd, text: content };
  const start = document.text.slice(span.start, end - 2).trimEnd().length + span.start;
  return { start, end, text: `>${content}</${name}>` };
}

/** Adds a last child, on its own line if the previous sibling has one. `wrappers` are new elements around it. */
export function append(document: EditedDocument, parent: Span, wrappers: string[], markup: string): Splice {
  const step = indentStepOf(document);
  const nest = (lead: string): string =>
    wrappers.reduceRight((inner, name, level) => {
      const own = lead && lead + step.repeat(level);
      return `<${name}>${own && own + step}${inner}${own}</${name}>`;
    }, markup);
  const content = document.text.slice(parent.contentStart, parent.contentEnd);
  const filled = content.replace(/(?<![ \t\r\n])[ \t\r\n]+$/, "");
  const last = lastChildOf(document.table, parent, (row) => !document.table.isText(row));
  if (filled !== "") {
    const at = parent.contentStart + filled.length;
    const lead = last?.end === at ? indentationOf(document, last) : "";
    const start = last?.end === at ? at : parent.contentEnd;
    return { start, end: start, text: lead + nest(lead) };
  }
  const outer =
    indentationOf(document, parent) || (parent.isRoot && /[\r\n]/.test(document.text) ? document.newline : "");
  const lead = outer && outer + step;
  return replaceContent(document, parent, lead + nest(lead) + outer);
}
