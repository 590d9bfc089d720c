import { VOID_ELEMENTS } from "../../base/markup-tokenizer.ts";
import type { DocumentState } from "../document.ts";
import { MARKUP_START, type MarkupReader } from "./markup.ts";

/** How many characters ahead to search for an end tag. */
const LOOKAHEAD = 2 ** 20;

/**
 * Distinguishes an unclosed `<br>` from an ordinary element with the name of a void element, such as `<link>` in RSS,
 * by looking ahead for its end tag. One search decides for every such tag that it passes, so the work stays linear.
 */
export class VoidElements {
  private readonly unclosedByOffset = new Map<number, boolean>();
  /** The void names that this document has been seen to close. */
  private readonly closed = new Set<string>();
  private rootOffset: number | undefined = undefined;

  constructor(
    private readonly document: DocumentState,
    private readonly reader: MarkupReader,
  ) {}

  /** Whether the start tag at this index of the piece is never closed; `undefined` if more input is needed. */
  isUnclosed(name: string, start: number): boolean | undefined {
    const offset = this.document.window.base + start;
    this.rootOffset ??= offset;
    if (!VOID_ELEMENTS.has(name.toLowerCase())) return false;
    if (!this.unclosedByOffset.has(offset)) this.lookAhead(start);
    const result = this.unclosedByOffset.get(offset);
    this.unclosedByOffset.delete(offset);
    return result;
  }

  private lookAhead(start: number): void {
    const { text, base, ended } = this.document.window;
    const open: { name: string; at: number }[] = [];
    const counts = new Map<string, number>();
    const settle = (isUnclosed: (name: string, offset: number) => boolean): string => {
      const { name, at } = open.pop() as (typeof open)[number];
      if (VOID_ELEMENTS.has(name.toLowerCase())) this.unclosedByOffset.set(base + at, isUnclosed(name, base + at));
      counts.set(name, (counts.get(name) as number) - 1);
      return name;
    };
    let at = start;
    do {
      MARKUP_START.lastIndex = at;
      at = MARKUP_START.exec(text)?.index ?? text.length;
      const markup = at < text.length && at - start < LOOKAHEAD ? this.reader.read(text, at, ended) : undefined;
      if (markup === undefined) {
        if (!ended && text.length - start < LOOKAHEAD) return;
        // No end tag was found in range. A tag counts as unclosed only if its name is open at least twice and has never
        // been closed, and it is not the root.
        const repeated = new Set([...counts].filter(([, count]) => count > 1).map(([name]) => name));
        while (open.length > 0)
          settle((name, offset) => repeated.has(name) && !this.closed.has(name) && offset !== this.rootOffset);
        return;
      }
      if (markup !== "text" && markup.type === "start") {
        open.push({ name: markup.name, at });
        counts.set(markup.name, (counts.get(markup.name) ?? 0) + 1);
      } else if (markup !== "text" && markup.type === "end") {
        if (VOID_ELEMENTS.has(markup.name.toLowerCase())) this.closed.add(markup.name);
        while (open.length > 0 && settle((name) => name !== markup.name) !== markup.name);
      }
      at = markup === "text" ? at + 1 : markup.end;
    } while (open.length > 0);
  }
}
