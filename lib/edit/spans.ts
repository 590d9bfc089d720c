import { OneChunk } from "../input/chunks.ts";
import { Kind } from "../parse/kind.ts";
import { Parser } from "../parse/parser.ts";
import { drainAsync, pullNodes } from "../parse/pull.ts";
import { TreeBuilder } from "../tree/builder.ts";
import type { XmlElement } from "../tree/element.ts";

/** Where an element stands in the file's text. */
export interface Span {
  element: XmlElement;
  /** Its place among all elements, in document order. */
  ordinal: number;
  start: number;
  /** After the start tag, and before the end tag. For `<a/>` both are its end. */
  contentStart: number;
  contentEnd: number;
  end: number;
  /** Whether it comes from an entity, and so is not written in the file. */
  isSynthetic: boolean;
  /** Its child elements, comments and instructions. What lies between them is text. */
  parts: { start: number; end: number; isSynthetic: boolean }[];
}

/** Turns rising offsets in the parser's text, where CRLF is one character, into offsets in the file's. */
function rawOffsets(text: string): (offset: number) => number {
  let passed = 0;
  let next = text.indexOf("\r\n");
  return (offset) => {
    for (; next >= 0 && next < offset + passed; next = text.indexOf("\r\n", next + 2)) passed++;
    return offset + passed;
  };
}

/** Parses a file's text, and gives the span of every element in document order. */
export async function readSpans(text: string, path: string, name: string): Promise<Span[]> {
  const chunks = new OneChunk(text);
  chunks.name = name;
  // The size of the file is bounded, and that bounds the tree.
  const parser = new Parser(chunks, { baseUrl: path, limits: { record: 4 * 2 ** 26 } });
  const { node, document } = parser;
  const builder = new TreeBuilder(parser);
  const raw = rawOffsets(text);
  const spans: Span[] = [];
  const open: Span[] = [];
  await drainAsync(pullNodes(parser), () => {
    const { kind, depth, synthetic: isSynthetic } = node;
    if (depth === 0 && kind > Kind.EndElement) return;
    builder.add();
    if (kind > Kind.EndElement && kind !== Kind.Comment && kind !== Kind.Instruction) return;
    const start = raw(node.start);
    const end = isSynthetic ? start : raw(document.offset);
    if (kind === Kind.EndElement) Object.assign(open.pop() as Span, { contentEnd: start, end });
    else if (kind !== Kind.Element) open[depth - 1].parts.push({ start, end, isSynthetic });
    else {
      const element = builder.latest as XmlElement;
      const span = {
        element,
        ordinal: spans.length,
        start,
        contentStart: end,
        contentEnd: end,
        end,
        isSynthetic,
        parts: [],
      };
      spans.push(span);
      open[depth - 1]?.parts.push(span);
      if (!node.isEmpty) open.push(span);
    }
  });
  return spans;
}
