// Text that is put together from markup that a variable has kept. The markup's values stay escaped in it.
import { startOf } from "./context.ts";
import { markupEscaper, toText } from "./escape.ts";
import { Raw } from "./fragment.ts";

/** A value that was printed into text. `kept` is set if it was kept markup. */
export interface RecordedValue {
  start: number;
  text: string;
  kept: Raw | undefined;
}

/** Kept markup that reads as the text that it was put together from. */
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

/** The text as it is, or as markup if any value in it was. */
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

/** Joins the author's text with the values between its parts, of which there is one fewer. */
export function joinKeepingMarkup(literals: readonly string[], values: readonly unknown[]): string | Raw {
  let text = literals[0];
  const recorded = values.map((value, at): RecordedValue => {
    const one = { start: text.length, text: toText(value) };
    text += one.text + literals[at + 1];
    return { ...one, kept: value instanceof Raw && value.onlyAsText ? value : undefined };
  });
  return keepingMarkup(text, recorded, "html");
}
