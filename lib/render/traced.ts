import { Raw } from "./fragment.ts";

/** A stretch of a value's text, and who chose it. */
export interface Segment {
  text: string;
  from: "author" | "application" | "request";
}

/** A value of a page file's attribute, with the origin of each part of its text. File names are checked by it. */
export class Traced<T = unknown> {
  constructor(
    readonly value: T,
    readonly segments: readonly Segment[],
  ) {}

  get isFromRequest(): boolean {
    return this.segments.some(({ from }) => from === "request");
  }

  /** The same for a value that is about to become text. */
  asText(toText: (value: T) => string): Traced<string> {
    const text = toText(this.value);
    if (text === String(this)) return new Traced(text, this.segments);
    return new Traced(text, [{ text, from: this.isFromRequest ? "request" : "application" }]);
  }

  toString(): string {
    return this.segments.map(({ text }) => text).join("");
  }
}

/** A literal attribute, and one that code has given, is not traced: it is the author's own. */
export function asTraced<T>(value: T | Traced<T>): Traced<T> {
  if (value instanceof Traced) return value;
  return new Traced(value, typeof value === "string" ? [{ text: value, from: "author" }] : []);
}

function slice(segments: readonly Segment[], start: number, end = Infinity): Segment[] {
  let offset = 0;
  return segments.map(({ text, from }) => {
    const at = offset;
    offset += text.length;
    return { text: text.slice(Math.max(0, start - at), Math.max(0, end - at)), from };
  });
}

/** A traced text without white space at its ends. */
export function trimTraced({ value, segments }: Traced<string>): Traced<string> {
  return new Traced(value.trim(), slice(segments, value.length - value.trimStart().length, value.trimEnd().length));
}

/** The segments of each part of a text with commas. */
export function splitAtCommas({ segments }: Traced): Segment[][] {
  const parts: Segment[][] = [[]];
  for (const { text, from } of segments) {
    const [first, ...others] = text.split(",");
    parts[parts.length - 1].push({ text: first, from });
    for (const other of others) parts.push([{ text: other, from }]);
  }
  return parts;
}

/** The same value, whose text is known to begin with this text of the author's. */
export function withAuthorsStart<T>(traced: Traced<T>, start: string): Traced<T> {
  if (start === "" || !String(traced).startsWith(start)) return traced;
  return new Traced(traced.value, [{ text: start, from: "author" }, ...slice(traced.segments, start.length)]);
}

/** A value's text as far as it can be a file name by itself. Other objects are costly to print, or cannot be. */
export function nameText(value: unknown): string {
  const isName = value instanceof URL || value instanceof Raw || !["object", "function"].includes(typeof value);
  return isName ? String(value ?? "") : "";
}
