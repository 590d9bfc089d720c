import { Raw } from "./fragment.ts";

/** A part of a value's text, and where it came from. */
export interface Segment {
  text: string;
  from: "author" | "application" | "request";
}

/**
 * The value of an attribute in a page file, with the origin of each part of its text. It is used to check file names.
 */
export class Traced<T = unknown> {
  constructor(
    readonly value: T,
    readonly segments: readonly Segment[],
  ) {}

  get isFromRequest(): boolean {
    return this.segments.some(({ from }) => from === "request");
  }

  /** Converts the value to text, and preserves its origin. */
  asText(toText: (value: T) => string): Traced<string> {
    const text = toText(this.value);
    if (text === String(this)) return new Traced(text, this.segments);
    return new Traced(text, [{ text, from: this.isFromRequest ? "request" : "application" }]);
  }

  toString(): string {
    return this.segments.map(({ text }) => text).join("");
  }
}

/** A literal attribute, or one passed from code, is not traced, so it counts as the author's text. */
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

/** Removes leading and trailing whitespace from a traced text. */
export function trimTraced({ value, segments }: Traced<string>): Traced<string> {
  return new Traced(value.trim(), slice(segments, value.length - value.trimStart().length, value.trimEnd().length));
}

/** Splits the text at commas, and returns the segments of each part. */
export function splitAtCommas({ segments }: Traced): Segment[][] {
  const parts: Segment[][] = [[]];
  for (const { text, from } of segments) {
    const [first, ...others] = text.split(",");
    parts[parts.length - 1].push({ text: first, from });
    for (const other of others) parts.push([{ text: other, from }]);
  }
  return parts;
}

/** Marks `start` as the author's text, if the value's text begins with it. */
export function withAuthorsStart<T>(traced: Traced<T>, start: string): Traced<T> {
  if (start === "" || !String(traced).startsWith(start)) return traced;
  return new Traced(traced.value, [{ text: start, from: "author" }, ...slice(traced.segments, start.length)]);
}

/**
 * Returns a value's text if the value could be a file name, or else `""`. Converting other objects is costly or can
 * fail.
 */
export function nameText(value: unknown): string {
  const isName = value instanceof URL || value instanceof Raw || !["object", "function"].includes(typeof value);
  return isName ? String(value ?? "") : "";
}
