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
  asText(textOf: (value: T) => string): Traced<string> {
    const text = textOf(this.value);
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

/** A traced text without white space at its ends. */
export function trimTraced({ value, segments }: Traced<string>): Traced<string> {
  const [start, end] = [value.length - value.trimStart().length, value.trimEnd().length];
  let offset = 0;
  const kept = segments.map(({ text, from }) => {
    const at = offset;
    offset += text.length;
    return { text: text.slice(Math.max(0, start - at), Math.max(0, end - at)), from };
  });
  return new Traced(value.trim(), kept);
}
