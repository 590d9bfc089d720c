// The functions that print a value in a given context.
import { type Place, XmlError } from "../base/errors.ts";
import { after, isPromise } from "../base/maybe-promise.ts";
import { type Context, contextAfterValue, type Escape, isMarkup } from "./context.ts";
import { escaperFor, toText, unescapedFor, unsafeContextReason } from "./escape.ts";
import { printTrusted } from "./escaping/attribute-parts.ts";
import { cellsOf } from "./escaping/csv-cells.ts";
import { checkContext, printTrustedMarkup } from "./escaping/trusted-markup.ts";
import { Fragment, Raw } from "./fragment.ts";
import { forEachItem, isStreamed } from "./iteration.ts";
import type { PageState, Printer, Step } from "./page.ts";
import { repeat } from "./steps.ts";
import { printFragment } from "./template-cache.ts";

/** HTML ignores a line break directly after `<textarea>`. */
export const dropsFirstLineEnd = ({ kind, element, isXhtml }: Context): boolean =>
  kind === "text" && element === "textarea" && !isXhtml;

/** A printer of text that needs no escaping. */
function trustedPrinter(context: Context): (page: PageState, text: string) => void {
  if (context.mode === "csv") return (page, text) => cellsOf(page).literal(text);
  if (isMarkup(context.mode)) return (page, text) => printTrustedMarkup(page, context, text);
  return (page, text) => {
    page.output.text += text;
  };
}

function record({ output, recorded }: PageState, text: string, kept?: Raw): void {
  recorded.push({ start: output.batch.length, text, kept });
  output.text += text;
}

function escapingPrinter(context: Context, wanted: Escape | undefined, place: Place | undefined): Printer {
  const { mode, syntax, role } = context;
  const escaper = escaperFor(context, wanted, place);
  if (wanted === "none" || role === "code") {
    const print = wanted === "none" ? trustedPrinter(context) : printTrusted;
    return (page, value) => print(page, escaper(value));
  }
  if (mode === "recorded") return (page, value) => record(page, escaper(value));
  if (mode === "csv" || syntax !== "") {
    const unescaped = unescapedFor(context, wanted);
    if (mode === "csv") return (page, value) => cellsOf(page).value(unescaped(value));
    return (page, value) => {
      if (page.held !== undefined) return page.held.value(unescaped(value));
      const text = escaper(value);
      page.output.text += text;
    };
  }
  if (dropsFirstLineEnd(context)) {
    return ({ output, valueStart }, value) => {
      const text = escaper(value);
      output.text += output.length === valueStart && /^[\r\n]/.test(text) ? `\n${text}` : text;
    };
  }
  return (page, value) => {
    const text = escaper(value);
    page.output.text += text;
  };
}

export function textPrinter(context: Context, wanted: Escape | undefined, place: Place | undefined): Printer {
  const refusal = unsafeContextReason(context, wanted);
  if (refusal !== undefined) {
    return () => {
      throw new XmlError("UNSAFE_CONTEXT", refusal, place);
    };
  }
  const print = escapingPrinter(context, wanted, place);
  if (!isMarkup(context.mode)) return print;
  const isXml = context.mode === "xml";
  return (page, value) => {
    if (page.output.followed !== undefined && wanted !== "none") checkContext(page, context, place);
    return print(page, isXml && page.beforeXmlEscape ? page.beforeXmlEscape(toText(value)) : value);
  };
}

/**
 * Like `textPrinter`, but also prints promises, arrays, generators and fragments. These are known only at render time,
 * so `compile` is called for a fragment when it is printed.
 */
export function valuePrinter(
  context: Context,
  wanted: Escape | undefined,
  place: Place | undefined,
  compile: (fragment: Fragment, context: Context) => Step,
): Printer {
  const printText = textPrinter(context, wanted, place);
  const printMarkup = trustedPrinter(context);
  const isJson = (wanted ?? context.mode) === "json";
  const { kind, element, mode } = context;
  const isBetweenTags = kind === "text" && element === "" && isMarkup(mode);
  const takesMarkup = wanted === "none" || (isBetweenTags && isMarkup(wanted ?? mode));
  // This lets a conditional placeholder add either an attribute or nothing.
  const skipsNull = kind === "tag" && !isJson;
  const itemPrinter = (): Printer =>
    context.begun === "no" && kind === "attribute"
      ? valuePrinter(contextAfterValue(context), wanted, place, compile)
      : print;
  const print: Printer = (page, value) => {
    if (skipsNull && (value === null || value === undefined)) return;
    if (typeof value !== "object" || value === null) return printText(page, value);
    if (value instanceof Raw) {
      // Stored markup contains values, which were escaped as text.
      if (value.onlyAsText && wanted !== "none") checkContext(page, context, place, value.markup.includes("<"));
      if (takesMarkup || !value.onlyAsText) return printMarkup(page, wanted === "none" ? value.verbatim : value.markup);
      if (mode === "recorded" && wanted === undefined) return record(page, value.toString(), value);
      return printText(page, value.toString());
    }
    if (value instanceof Fragment) return printFragment(page, value, context, compile);
    if (isPromise(value)) return after(value, (settled) => print(page, settled));
    if (isStreamed(value)) {
      const items: unknown[] = [];
      const printItem: Printer = isJson ? (_, item) => void items.push(item) : itemPrinter();
      const done = forEachItem(page, value, (item) => printItem(page, item));
      // In JSON, the items are printed as an array.
      return isJson ? after(done, () => print(page, items)) : done;
    }
    if (!Array.isArray(value) || (isJson && !value.some((item) => item instanceof Fragment)))
      return printText(page, value);
    const printItem = itemPrinter();
    let at = -1;
    return repeat(
      page,
      () => ++at < value.length,
      () => printItem(page, value[at]),
    );
  };
  return print;
}
