// Tells which parts of a value came from the request, so that file names can be checked.
import { after, always, type MaybePromise } from "../base/maybe-promise.ts";
import { Raw } from "../render/fragment.ts";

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

/** The inputs from which an expression's value was computed. */
interface Sources {
  isFromRequest: boolean;
  variables: Traced[];
  /** The author's text with which the value may begin. */
  start: string;
}

/**
 * Tracks request data through expressions and variables during one render (taint tracking). Only data that flows into a
 * value counts: a condition or a key merely chooses among other values.
 */
export class Tracer {
  private readonly variables = new Map<string, Traced>();
  private sources: Sources | undefined = undefined;
  private printed: Traced[] | undefined = undefined;

  /** Whether a body is being traced, so that each expression in it must go through `expression`. */
  get isInBody(): boolean {
    return this.printed !== undefined;
  }

  readRequest(): void {
    if (this.sources) this.sources.isFromRequest = true;
  }

  readAuthorsStart(text: string): void {
    if (this.sources) this.sources.start ||= text;
  }

  readVariable(name: string, value: unknown): void {
    const known = this.sources && this.variables.get(name);
    // A tag that does not support tracing may have overwritten the variable since.
    if (known && Object.is(known.value, value)) this.sources?.variables.push(known);
  }

  originOf(name: string): Traced | undefined {
    return this.variables.get(name);
  }

  setOrigin(name: string, origin: Traced | undefined): void {
    if (origin) this.variables.set(name, origin);
    else this.variables.delete(name);
  }

  /** Evaluates one expression. `toText` converts a value to text when that is needed. */
  expression(evaluate: () => unknown, toText: (value: unknown) => string): MaybePromise<Traced> {
    const sources: Sources = { isFromRequest: false, variables: [], start: "" };
    const outer = this.sources;
    this.sources = sources;
    const result = always(evaluate, () => {
      this.sources = outer;
    });
    return after(result, (value) => {
      const { variables } = sources;
      const isFromRequest = sources.isFromRequest || variables.some((one) => one.isFromRequest);
      const isCopy = !sources.isFromRequest && variables.length === 1 && Object.is(variables[0].value, value);
      const from = isFromRequest ? "request" : "application";
      const traced = isCopy
        ? variables[0]
        : withAuthorsStart(new Traced(value, [{ text: toText(value), from }]), sources.start);
      this.printed?.push(traced);
      return traced;
    });
  }

  /**
   * Traces a body that returns the author's literals and the values between them. The result is their joined text,
   * unless `run` returns a `value`.
   */
  body<T = string>(
    run: () => MaybePromise<{ literals: string[]; values: string[]; value?: T }>,
  ): MaybePromise<Traced<T>> {
    const printed: Traced[] = [];
    const outer = this.printed;
    this.printed = printed;
    const result = always(run, () => {
      this.printed = outer;
    });
    return after(result, ({ literals, values, value }) => {
      const byText = new Map<string, Traced>();
      for (const one of printed) if (one.isFromRequest || !byText.has(String(one))) byText.set(String(one), one);
      // A tag may have changed a value before printing it, or printed it unescaped as if the author had written it.
      const strays = [...byText].filter(([text, one]) => one.isFromRequest && text !== "" && !values.includes(text));
      const segments = literals.flatMap((literal, at): Segment[] => [
        { text: literal, from: strays.some(([text]) => literal.includes(text)) ? "request" : "author" },
        ...(at === values.length
          ? []
          : (byText.get(values[at])?.segments ?? [
              { text: values[at], from: strays.length > 0 ? "request" : "application" },
            ])),
      ]);
      return new Traced(value ?? (segments.map(({ text }) => text).join("") as T), segments);
    });
  }
}
