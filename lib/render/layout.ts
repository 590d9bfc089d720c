import { type Place, XmlError } from "../base/errors.ts";
import { after, isPromise } from "../base/maybe-promise.ts";
import {
  type Context,
  contextAfter,
  contextAfterValue,
  describeContext,
  type Escape,
  isMarkup,
  type Mode,
  startOf,
} from "./context.ts";
import { type Escaper, escaperFor, mayRunCode, refusalOf, textOf } from "./escape.ts";
import { type Content, Fragment, Raw } from "./fragment.ts";
import type { PageState, Printer, Step } from "./page.ts";
import { type Part, repeat, sequence } from "./steps.ts";

/** Prints a string that is known to be one. */
export type TextPrinter = (page: PageState, text: string | null) => void;

/** HTML passes over a line end right after `<textarea>`. */
const dropsFirstLineEnd = ({ kind, element, isXhtml }: Context): boolean =>
  kind === "text" && element === "textarea" && !isXhtml;

function textPrinter(context: Context, wanted: Escape | undefined, place: Place | undefined): Printer {
  const refusal = refusalOf(context, wanted);
  if (refusal !== undefined) {
    return () => {
      throw new XmlError("UNSAFE_CONTEXT", refusal, place);
    };
  }
  const escaper: Escaper = escaperFor(context, wanted);
  if (context.mode === "xml") {
    return (page, value) => {
      page.output.text += escaper(page.beforeXmlEscape ? page.beforeXmlEscape(textOf(value)) : value);
    };
  }
  if (dropsFirstLineEnd(context)) {
    return ({ output, valueStart }, value) => {
      const text = escaper(value);
      output.text += output.length === valueStart && /^[\r\n]/.test(text) ? `\n${text}` : text;
    };
  }
  if (context.role !== "scheme") {
    return (page, value) => {
      const text = escaper(value);
      page.output.text += text;
    };
  }
  return (page, value) => {
    page.scheme = textOf(value);
    page.output.text += escaper(page.scheme);
  };
}

/** Also prints what only a render can bring: promises, lists, and fragments, which are compiled on the spot. */
function valuePrinter(context: Context, wanted: Escape | undefined, place: Place | undefined): Printer {
  const printText = textPrinter(context, wanted, place);
  const isJson = (wanted ?? context.mode) === "json";
  const { kind, element, mode } = context;
  const takesMarkup = wanted === "none" || (kind === "text" && element === "" && isMarkup(mode));
  const print: Printer = (page, value) => {
    if (typeof value !== "object" || value === null) return printText(page, value);
    if (value instanceof Raw) {
      if (value.onlyAsText && !takesMarkup) return printText(page, value.toString());
      page.output.text += value.markup;
      return undefined;
    }
    if (value instanceof Fragment) return compile(value, context)(page);
    if (isPromise(value)) return after(value, (settled) => print(page, settled));
    if (!Array.isArray(value) || (isJson && !value.some((item) => item instanceof Fragment)))
      return printText(page, value);
    const printItem =
      context.begun === "no" && context.kind === "attribute"
        ? valuePrinter(contextAfterValue(context), wanted, place)
        : print;
    let at = -1;
    return repeat(
      page,
      () => ++at < value.length,
      () => printItem(page, value[at]),
    );
  };
  return print;
}

/** Turns fragments into steps, keeping track of where in the markup each will stand. */
export class Layout {
  private parts: Part[] = [];
  /** The letters with which the last literal ended, which may be the start of a URL's scheme. */
  private letters = "";
  private isAfterValue: boolean;

  constructor(public context: Context) {
    this.isAfterValue = context.begun === "maybe";
  }

  add(step: Step): void {
    this.parts.push(step);
  }

  /** Adds the author's own markup. */
  literal(text: string): void {
    const before = this.context;
    if (text === "") return;
    if (this.isAfterValue) this.guardAfterValue(before, text);
    this.parts.push(text);
    this.context = contextAfter(before, text);
    const { kind, quote, begun, role } = this.context;
    this.isAfterValue = false;
    this.letters = role === "scheme" ? (/[a-z]*$/i.exec(text.slice(-16))?.[0] ?? "") : "";
    const opensTextarea = dropsFirstLineEnd(this.context) && text.endsWith(">");
    if (opensTextarea || (kind === "attribute" && quote === "" && begun === "no")) {
      this.add((page) => {
        page.valueStart = page.output.length;
      });
    }
  }

  /** A printer of strings for this place. A place that takes no value is refused now, before anything runs. */
  printer(wanted: Escape | undefined, place?: Place): TextPrinter {
    this.check(wanted, place);
    return textPrinter(this.pass(), wanted, place);
  }

  /** A printer of any value for this place. Trusted markup may stand anywhere, so a refusal waits for the value. */
  valuePrinter(wanted?: Escape, place?: Place): Printer {
    return valuePrinter(this.pass(), wanted, place);
  }

  check(wanted: Escape | undefined, place?: Place): void {
    const refusal = refusalOf(this.context, wanted);
    if (refusal !== undefined) throw new XmlError("UNSAFE_CONTEXT", refusal, place);
  }

  value(compute: (page: PageState) => unknown, wanted?: Escape, place?: Place): void {
    const print = this.valuePrinter(wanted, place);
    this.add((page) => {
      page.printer = print;
      return print(page, compute(page));
    });
  }

  hole(hole: unknown): void {
    if (hole instanceof Fragment) hole.link(this);
    else if (typeof hole === "function") this.value(hole as (page: PageState) => unknown);
    else if (Array.isArray(hole) && this.context.mode !== "json") for (const item of hole) this.hole(item);
    else this.value(() => hole);
  }

  content(content: Content): void {
    if (Array.isArray(content)) for (const item of content) this.content(item);
    else if (typeof content === "function") this.effect(content);
    else if (content !== false && content !== null && content !== undefined) this.hole(content);
  }

  /** Lays out something that must end in the context in which it began. */
  balanced(what: string, layOut: () => void, place?: Place): void {
    const start = describeContext(this.context);
    layOut();
    const end = describeContext(this.context);
    if (start === end) return;
    throw new XmlError(
      "UNSAFE_CONTEXT",
      `${what} begins in ${start} but ends in ${end}. Make it end where it began.`,
      place,
    );
  }

  /** A body that runs any number of times, none included. */
  body(what: string, content: Content, place?: Place): Step {
    const start = this.pass();
    const inner = new Layout(contextAfterValue(start));
    inner.balanced(what, () => inner.content(content), place);
    // If the body may have begun a query, what follows is encoded as part of one, which is safe in any part.
    if (inner.context.role === "query") this.context = inner.context;
    return inner.finish();
  }

  /** Lays out bodies of which at most one runs, so that none is affected by another. */
  branches<T>(items: readonly T[], layOut: (item: T) => Step): Step[] {
    const start = this.context;
    let end = start;
    const steps = items.map((item) => {
      this.context = start;
      const step = layOut(item);
      if (end.role !== "query") end = this.context;
      return step;
    });
    this.context = end;
    return steps;
  }

  finish(): Step {
    return sequence(this.parts);
  }

  /** Gives the context of a value, and moves past it. */
  private pass(): Context {
    const { context } = this;
    this.context = contextAfterValue(context);
    this.isAfterValue = true;
    return context;
  }

  private effect(run: (page: PageState) => unknown): void {
    const print = valuePrinter(contextAfterValue(this.pass()), undefined, undefined);
    const printIfFragment = (page: PageState, result: unknown): void | Promise<void> =>
      result instanceof Fragment ? print(page, result) : undefined;
    this.add((page) => {
      page.printer = print;
      const result = run(page);
      return result === undefined ? undefined : after(result, (settled) => printIfFragment(page, settled));
    });
  }

  /** Two things that the literal after a value could turn that value into. */
  private guardAfterValue({ quote, role, begun }: Context, text: string): void {
    // Nothing after `a=` would make the next attribute its value.
    if (begun === "maybe" && quote === "" && /^\s/.test(text)) {
      this.add(({ output, valueStart }) => {
        if (output.length === valueStart) output.text += '""';
      });
    }
    // The value would be the URL's scheme.
    const rest = text.replace(/^([a-z]*)&(#|colon)/i, "$1:");
    if (role === "scheme" && /^[a-z]*:/i.test(rest)) {
      const { letters } = this;
      this.add(({ output, scheme }) => {
        if (mayRunCode(letters + scheme + rest, false)) output.text += "-unsafe-";
      });
    }
  }
}

/** The step for a fragment in a context. It is worked out once. */
export function compile(fragment: Fragment, context: Context): Step {
  let step = fragment.steps?.get(context);
  if (!step) {
    const layout = new Layout(context);
    fragment.link(layout);
    step = layout.finish();
    fragment.steps ??= new Map();
    fragment.steps.set(context, step);
  }
  return step;
}

export function fragmentOf(content: Content): Fragment {
  return content instanceof Fragment ? content : new Fragment((layout) => layout.content(content));
}

/** A function that gives what some content prints, unescaped unless a mode is given. */
export function capturing(content: Content, mode: Mode = "none"): (page: PageState) => string | Promise<string> {
  const step = compile(fragmentOf(content), startOf(mode));
  return (page) => page.output.capture(() => step(page));
}
