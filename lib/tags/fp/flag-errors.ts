import load from "../../base/htmlparser2.cts";
import { escapeText } from "../../tree/serialize.ts";
import type { Form } from "./form.ts";

interface Extent {
  start: number;
  /** Where an attribute can be added to its start tag. */
  tagEnd: number;
  /** Where its end tag starts. */
  end: number;
}

/** The elements of a finished page, in document order. */
function elementsOf(page: string, xmlMode: boolean): Extent[] {
  const all: Extent[] = [];
  const open: Extent[] = [];
  const parser = new (load.htmlparser2().Parser)(
    {
      onopentag(_name, _attributes, isImplied) {
        const { startIndex: start, endIndex } = parser;
        const extent = {
          start,
          tagEnd:
            endIndex -
            (/["'\s]\/$/.test(page.slice(endIndex - 2, endIndex)) || (xmlMode && page[endIndex - 1] === "/") ? 1 : 0),
          end: page.length,
        };
        open.push(extent);
        if (!isImplied) all.push(extent);
      },
      onclosetag(_name, isImplied) {
        const extent = open.pop();
        if (extent) extent.end = isImplied && parser.startIndex === extent.start ? extent.tagEnd : parser.startIndex;
      },
    },
    { xmlMode },
  );
  parser.write(page);
  return all;
}

/** Marks the element around each failing tag, and lists the errors at the end of the root element. */
export function flagErrors(page: string, { errors, faults }: Form, isXml: boolean): string {
  if (errors.length === 0) return page;
  const elements = elementsOf(page, isXml);
  const marked = new Map<Extent, string>();
  for (const [at, { offset }] of faults.entries()) {
    const around =
      offset === undefined ? undefined : elements.findLast(({ start, end }) => start < offset && offset <= end);
    if (around && !marked.has(around)) marked.set(around, errors[at].id);
  }
  const [root] = elements;
  const isRoot = root !== undefined && root.end > root.tagEnd && elements.every(({ start }) => start < root.end);
  const list = errors.map(({ id, message }) => `<fp-error id="${id}">${escapeText(message)}</fp-error>`).join("");
  const insertions = [...marked].map(([{ tagEnd }, id]) => ({ at: tagEnd, text: ` fp-error="${id}"` }));
  insertions.push({ at: isRoot ? root.end : page.length, text: list });
  return insertions
    .sort((a, b) => b.at - a.at)
    .reduce((text, one) => text.slice(0, one.at) + one.text + text.slice(one.at), page);
}
