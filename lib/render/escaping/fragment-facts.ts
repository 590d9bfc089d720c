import type { Context } from "../context.ts";
import type { Followed } from "./follow.ts";
import { SLOT } from "./mixed-text.ts";
import { NO_NAMESPACES, permanentScope, type Scope } from "./namespaces.ts";

/** The author's text of one start tag, with a `SLOT` in place of each dynamic part. */
export interface StartTag {
  text: string;
}

const isInTag = ({ kind }: Context): boolean => kind === "tag" || kind === "attribute";

/**
 * Facts collected from all the literal text of a fragment. They are complete before any step runs, so a step can depend
 * on text that comes after it.
 */
export class FragmentFacts {
  /** The current start tag, or else the most recent one. */
  tag: StartTag = { text: "" };
  /** Every prefix that is bound to an active namespace anywhere in the fragment. */
  scope: Scope = NO_NAMESPACES;
  private readonly separators = { ",": 0, ";": 0, "\t": 0 };

  /** The CSV separator: the candidate that is most frequent outside quotes, if any occurs. */
  get separator(): string | undefined {
    const [separator, count] = Object.entries(this.separators).reduce((best, one) => (one[1] > best[1] ? one : best));
    return count > 0 ? separator : undefined;
  }

  read(before: Context, text: string, { context, declared }: Followed): void {
    if (declared.length > 0) this.scope = permanentScope(this.scope, declared);
    if (before.mode === "csv") this.countSeparators(before.string + text);
    if (isInTag(before)) {
      const outsideValue = before.quote + text;
      this.tag.text +=
        SLOT + (/^(?:"[^"]*"?|'[^']*'?|[^"'>]+)*/.exec(outsideValue)?.[0] ?? "").slice(before.quote.length);
    }
    const start = isInTag(context) ? text.toLowerCase().lastIndexOf(`<${context.element}`) : -1;
    if (start >= 0) this.tag = { text: text.slice(start) };
  }

  private countSeparators(text: string): void {
    // Tabs at the start of a line indent the page's tags.
    for (const { 0: found, index } of text.matchAll(/"[^"]*"?|[\r\n]\t+|[,;\t]/g)) {
      // A separator followed by a space may be punctuation in a sentence, so it counts half.
      if (found in this.separators) this.separators[found as "," | ";" | "\t"] += text[index + 1] === " " ? 0.5 : 1;
    }
  }
}
