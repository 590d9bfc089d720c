import { type Place, XmlError } from "../base/errors.ts";
import { after, always, type MaybePromise } from "../base/maybe-promise.ts";
import {
  areCompatible,
  betweenTags,
  type Context,
  contextAfterValue,
  describeContext,
  type Escape,
  isMarkup,
  type Mode,
  mergeContexts,
  startOf,
  withChanges,
} from "./context.ts";
import { prefixesBoundIn, withUncertain } from "./declared.ts";
import { unsafeContextReason } from "./escape.ts";
import { beginning, continuing, endOfAttribute, release } from "./escaping/attribute-parts.ts";
import { cellsOf } from "./escaping/csv-cells.ts";
import { follow } from "./escaping/follow.ts";
import { FragmentFacts } from "./escaping/fragment-facts.ts";
import { UNKNOWN } from "./escaping/lexer-states.ts";
import { type Content, Fragment } from "./fragment.ts";
import type { PageState, Printer, Step } from "./page.ts";
import { dropsFirstLineEnd, textPrinter, valuePrinter } from "./printers.ts";
import { type Part, sequence } from "./steps.ts";

/** Limits the search for fragments, because an array of plain data may contain itself. */
const MAX_LIST_DEPTH = 4;

/** Prints a value that is known to be a string or `null`. */
export type TextPrinter = (page: PageState, text: string | null) => void;

/** Whether a result is an array with a fragment in it, and so is meant to be printed. */
function isFragmentList(result: unknown, depth = 0): result is Content[] {
  if (!Array.isArray(result) || depth === MAX_LIST_DEPTH) return false;
  return result.some((item) => item instanceof Fragment || isFragmentList(item, depth + 1));
}

/** Compiles fragments into steps, and tracks the context in which each step will print. */
export class Layout {
  private parts: Part[] = [];

  constructor(
    public context: Context,
    readonly facts = new FragmentFacts(),
  ) {}

  add(step: Step): void {
    this.parts.push(step);
  }

  /** Adds the author's own markup. */
  literal(text: string): void {
    const before = this.context;
    if (text === "") return;
    const { facts } = this;
    const followed = follow(before, text);
    facts.read(before, text, followed);
    this.context = followed.context;
    if (before.mode === "csv") {
      this.add((page) => {
        const cells = cellsOf(page);
        cells.separator ??= facts.separator;
        cells.literal(text);
      });
    } else this.markup(before, text, followed.lead);
    const prefixes = before.mode === "xml" ? prefixesBoundIn(text) : [];
    if (prefixes.length > 0) {
      this.add((page) => {
        page.declared = withUncertain(page.declared, prefixes);
      });
    }
    const { kind, quote, begun } = this.context;
    const opensTextarea = dropsFirstLineEnd(this.context) && text.endsWith(">");
    if (opensTextarea || (kind === "attribute" && quote === "" && begun === "no")) {
      this.add((page) => {
        page.valueStart = page.output.length;
      });
    }
  }

  /**
   * Returns a string printer for the current context. Throws now, before rendering, if the context allows no values.
   */
  printer(wanted: Escape | undefined, place?: Place): TextPrinter {
    this.check(wanted, place);
    return textPrinter(this.advancePastValue(), wanted, place);
  }

  /**
   * Returns a printer of any value for the current context. Trusted markup is allowed anywhere, so an unsafe context is
   * reported only when the value is known.
   */
  valuePrinter(wanted?: Escape, place?: Place): Printer {
    return valuePrinter(this.advancePastValue(), wanted, place, compilePart);
  }

  check(wanted: Escape | undefined, place?: Place): void {
    const refusal = unsafeContextReason(this.context, wanted);
    if (refusal !== undefined) throw new XmlError("UNSAFE_CONTEXT", refusal, place);
  }

  value(compute: (page: PageState) => unknown, wanted?: Escape, place?: Place): void {
    const print = this.valuePrinter(wanted, place);
    this.add((page) => {
      page.printer = print;
      return print(page, compute(page));
    });
  }

  placeholder(placeholder: unknown, place?: Place): void {
    if (placeholder instanceof Fragment) placeholder.link(this);
    else if (typeof placeholder === "function")
      this.value(placeholder as (page: PageState) => unknown, undefined, place);
    else if (Array.isArray(placeholder) && this.context.mode !== "json")
      for (const item of placeholder) this.placeholder(item, place);
    else this.value(() => placeholder, undefined, place);
  }

  content(content: Content): void {
    if (Array.isArray(content)) for (const item of content) this.content(item);
    else if (typeof content === "function") this.effect(content);
    else if (content !== false && content !== null && content !== undefined) this.placeholder(content);
  }

  /** Lays out something that must end in the context in which it began. */
  balanced(what: string, layOut: () => void, place?: Place): void {
    const start = this.context;
    layOut();
    if (areCompatible(start, this.context)) return;
    throw new XmlError(
      "UNSAFE_CONTEXT",
      `${what} begins in ${describeContext(start)} but ends in ${describeContext(this.context)}. ` +
        "It must end in the same context: check for an unclosed tag, quote or comment.",
      place,
    );
  }

  /** Lays out a body that may run any number of times, including zero. */
  body(what: string, content: Content, place?: Place): Step {
    this.advancePastValue();
    for (let isFirst = true; ; isFirst = false) {
      const start = this.context;
      const inner = new Layout(start, this.facts);
      inner.balanced(what, () => inner.content(content), place);
      this.context = mergeContexts(start, inner.context);
      // A body that leaves a script in a different lexer state may also start in that state on its next run.
      if (this.context.lexerStates.join() === start.lexerStates.join()) return inner.finish();
      if (!isFirst) this.context = withChanges(this.context, { lexerStates: UNKNOWN });
    }
  }

  /** Lays out bodies of which at most one runs, so that none is affected by another. */
  branches<T>(items: readonly T[], layOut: (item: T) => Step): Step[] {
    const start = this.context;
    let end: Context | undefined;
    const steps = items.map((item) => {
      this.context = start;
      const step = layOut(item);
      end = mergeContexts(end ?? this.context, this.context);
      return step;
    });
    this.context = end ?? start;
    return steps;
  }

  finish(): Step {
    return sequence(this.parts);
  }

  /** Returns the context for a value, and advances past that value. */
  private advancePastValue(): Context {
    const { context } = this;
    this.context = contextAfterValue(context);
    return context;
  }

  private effect(run: (page: PageState) => unknown): void {
    const print = valuePrinter(contextAfterValue(this.advancePastValue()), undefined, undefined, compilePart);
    const printIfFragment = (page: PageState, result: unknown): MaybePromise<void> =>
      result instanceof Fragment || isFragmentList(result) ? print(page, fragmentOf(result)) : undefined;
    this.add((page) => {
      page.printer = print;
      const result = run(page);
      return result === undefined ? undefined : after(result, (settled) => printIfFragment(page, settled));
    });
  }

  /** Adds text that leads from `before` to the current context. `lead` is its part in an attribute that it opens. */
  private markup(before: Context, text: string, lead: string): void {
    const end = before.syntax === "" ? 0 : endOfAttribute(before, text);
    if (before.syntax !== "") this.add(continuing(end < 0 ? text : text.slice(0, end), end >= 0));
    if (end < 0) return;
    // An empty value after `a=` would make the next attribute its value.
    if (before.begun === "maybe" && before.quote === "" && /^\s/.test(text)) {
      this.add(({ output, valueStart }) => {
        if (output.length === valueStart) output.text += '""';
      });
    }
    if (this.context.syntax === "") this.parts.push(text.slice(end));
    else this.parts.push(text.slice(end, text.length - lead.length), beginning(this.context, lead, this.facts.tag));
  }
}

/** A fragment that has been laid out in one context. */
export interface Compiled {
  /** For use inside other output. */
  part: Step;
  /** For use as a complete output. Any buffered attribute or cell is printed at its end. */
  whole: Step;
}

function asCompleteOutput(step: Step, context: Context, { scope }: FragmentFacts): Step {
  if (!isMarkup(context.mode) && context.mode !== "csv") return step;
  let anywhere: Context | undefined;
  return (page) => {
    const outer = page.held;
    anywhere ??= betweenTags(context, { scope });
    page.anywhere ??= anywhere;
    page.held = undefined;
    return always(
      () => after(step(page), () => release(page)),
      () => {
        page.held = outer;
      },
    );
  };
}

/** Compiles a fragment. The result is cached for each context. */
function compiled(fragment: Fragment, context: Context): Compiled {
  let steps = fragment.compiled?.get(context);
  if (!steps) {
    const layout = new Layout(context);
    fragment.link(layout);
    const part = layout.finish();
    steps = { part, whole: asCompleteOutput(part, context, layout.facts) };
    fragment.compiled ??= new Map();
    fragment.compiled.set(context, steps);
  }
  return steps;
}

const compilePart = (fragment: Fragment, context: Context): Step => compiled(fragment, context).part;

/** Returns the step that renders a fragment as a complete output, starting in the given context. */
export const compile = (fragment: Fragment, context: Context): Step => compiled(fragment, context).whole;

export function fragmentOf(content: Content): Fragment {
  return content instanceof Fragment ? content : new Fragment((layout) => layout.content(content));
}

/** Returns a function that renders content to a string, unescaped unless a mode is given. */
export function capturing(content: Content, mode: Mode = "none"): (page: PageState) => string | Promise<string> {
  const step = compile(fragmentOf(content), startOf(mode));
  return (page) => page.output.capture(() => step(page));
}

/**
 * Like `capturing`, for markup that will be printed in the page. It is escaped for the page's syntax and namespaces.
 */
export function capturingMarkup(content: Content, mode: Mode): (page: PageState) => MaybePromise<string> {
  const fragment = fragmentOf(content);
  const start = startOf(mode);
  // Compile now, so that an unsafe context is reported before rendering starts.
  compile(fragment, start);
  return (page) => {
    const step = compile(fragment, page.anywhere?.mode === mode ? page.anywhere : start);
    return page.output.capture(() => step(page));
  };
}
