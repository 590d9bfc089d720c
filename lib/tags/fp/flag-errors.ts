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

/** Maps the innermost element around each failing tag to the index of its first error, in a single pass. */
function firstErrors(elements: Extent[], errorDetails: Form["errorDetails"]): Map<Extent, number> {
  const places = errorDetails.flatMap(({ offset }, index) => (offset === undefined ? [] : { offset, index }));
  const first = new Map<Extent, number>();
  const started: Extent[] = [];
  let next = 0;
  for (const { offset, index } of places.sort((a, b) => a.offset - b.offset)) {
    while (next < elements.length && elements[next].start < offset) started.push(elements[next++]);
    while (started.length > 0 && started[started.length - 1].end < offset) started.pop();
    const around = started.at(-1);
    if (around) first.set(around, Math.min(index, first.get(around) ?? index));
  }
  return first;
}

/** Marks the element around each failing tag, and lists the errors at the end of the root element. */
export function flagErrors(page: string, { errors, errorDetails }: Form, isXml: boolean): string {
  if (errors.length === 0) return page;
  const elements = elementsOf(page, isXml);
  const [root] = elements;
  const isRoot = root !== undefined && root.end > root.tagEnd && elements.every(({ start }) => start < root.end);
  const list = errors.map(({ id, message }) => `<fp-error id="${id}">${escapeText(message)}</fp-error>`).join("");
  const insertions = [...firstErrors(elements, errorDetails)].map(([{ tagEnd }, index]) => ({
    at: tagEnd,
    text: ` fp-error="${errors[index].id}"`,
  }));
  insertions.push({ at: isRoot ? root.end : page.length, text: list });
  insertions.sort((a, b) => a.at - b.at);
  const pieces = insertions.map(({ at, text }, index) => text + page.slice(at, insertions[index + 1]?.at));
  return page.slice(0, insertions[0].at) + pieces.join("");
}
