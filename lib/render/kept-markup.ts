// Joins text with markup that is stored in a variable, so that the values in that markup stay escaped.
import { startOf } from "./context.ts";
import { markupEscaper, toText } from "./escape.ts";
import { Raw } from "./fragment.ts";
import type { RecordedValue } from "./page.ts";

/** Stored markup that, when used as a plain value, returns the text from which it was built. */
class Joined extends Raw {
  constructor(
    markup: string,
    private readonly withAuthorsText: string,
    private readonly text: string,
  ) {
    super(markup, true);
  }

  override get verbatim(): string {
    return this.withAuthorsText;
  }

  override toString(): string {
    return this.text;
  }
}

/** Returns the text unchanged, or as markup if any value in it was stored markup. */
export function keepingMarkup(text: string, values: readonly RecordedValue[], mode: "html" | "xml"): string | Raw {
  if (!values.some(({ kept }) => kept)) return text;
  const escapeText = markupEscaper(startOf(mode));
  let [markup, verbatim, at] = ["", "", 0];
  for (const value of [...values, { start: text.length, text: "", kept: undefined }]) {
    const literal = text.slice(at, value.start);
    markup += escapeText(literal) + (value.kept?.markup ?? escapeText(value.text));
    verbatim += literal + (value.kept?.verbatim ?? escapeText(value.text));
    at = value.start + value.text.length;
  }
  return new Joined(markup, verbatim, text);
}

/** Interleaves the author's literals with values. There is one more literal than there are values. */
export function joinKeepingMarkup(literals: readonly string[], values: readonly unknown[]): string | Raw {
  let text = literals[0];
  const recorded = values.map((value, at): RecordedValue => {
    const one = { start: text.length, text: toText(value) };
    text += one.text + literals[at + 1];
    return { ...one, kept: value instanceof Raw && value.onlyAsText ? value : undefined };
  });
  return keepingMarkup(text, recorded, "html");
}
