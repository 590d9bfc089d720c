import { after, always, type MaybePromise } from "../base/maybe-promise.ts";
import { type Segment, Traced, withAuthorsStart } from "./traced.ts";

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
