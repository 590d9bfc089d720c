import type { Tokenizer } from "htmlparser2";
import { isName, matchAt, NAME } from "../../base/characters.ts";
import { markupTokenizer, QUOTES } from "../../base/markup-tokenizer.ts";

/** An attribute as written. Indexes are into the text that was read. */
export interface RawAttribute {
  name: string;
  start: number;
  valueStart: number;
  valueEnd: number;
  /** `""` for a value without quotes, `undefined` for no value. */
  quote: string | undefined;
}

export interface Markup {
  type: "start" | "empty" | "end" | "comment" | "cdata" | "instruction" | "doctype" | "junk";
  name: string;
  attributes: RawAttribute[];
  /** The index after its `>`. */
  end: number;
}

/** A `<` that may start markup, or that is too near the end of the text to tell. */
export const MARKUP_START = new RegExp(`<(?:[!?]|/?(?:${NAME}(?:[ \\t\\n/>]|$)|$))`, "gu");
const DOCTYPE_PART = /[^"'<>[\]]+|"[^"]*"|'[^']*'|<!--.*?-->|<\?.*?\?>|<(?!!--|\?)|[[\]>]/sy;

/** htmlparser2 would end a DOCTYPE at its first `>`. */
function doctypeEnd(text: string, start: number, isLast: boolean): number {
  let inSubset = false;
  for (let at = start + 2; ; ) {
    const part = matchAt(DOCTYPE_PART, text, at);
    if (part === undefined) break;
    at += part.length;
    if (part === "[" || part === "]") inSubset = part === "[";
    else if (part === ">" && !inSubset) return at;
  }
  if (!isLast && text.length - start < 2 ** 24) return -1;
  // A quote in it is never closed.
  const close = /\]\s*>/.exec(text.slice(start));
  return close ? start + close.index + close[0].length : text.indexOf(">", start) + 1 || -1;
}

/** Reads one piece of markup at a time with htmlparser2's tokenizer, which accepts any input. */
export class MarkupReader {
  private readonly tokenizer: Tokenizer;
  private text = "";
  private start = 0;
  private markup = {} as Markup;
  private isText = false;

  /** Reading a tag stops as soon as it has more than `maxAttributes` attributes. */
  constructor(maxAttributes: number) {
    const finish = (type: Markup["type"], last: number): void => {
      this.markup.type = type;
      this.markup.end = last < 0 ? -1 : this.start + last + 1;
      this.tokenizer.pause();
    };
    const cut = (from: number, to: number): string => this.text.slice(this.start + from, this.start + to);
    const attribute = (): RawAttribute => this.markup.attributes.at(-1) as RawAttribute;
    const named = (from: number, to: number): void => {
      this.markup.name = cut(from, to);
    };
    this.tokenizer = markupTokenizer(true, {
      onopentagname: named,
      onattribname: (from, to) => {
        const raw = { name: cut(from, to), start: this.start + from, valueStart: 0, valueEnd: 0, quote: undefined };
        this.isText = !isName(raw.name);
        if (this.isText || this.markup.attributes.push(raw) > maxAttributes) finish("empty", to);
      },
      onattribdata: (from, to) => {
        attribute().valueStart = this.start + from;
        attribute().valueEnd = this.start + to;
      },
      onattribend: (quote) => {
        if (this.tokenizer.running) attribute().quote = QUOTES[quote];
      },
      onopentagend: (last) => finish("start", last),
      onselfclosingtag: (last) => finish("empty", last),
      onclosetag: (from, to) => {
        named(from, to);
        const last = this.text.indexOf(">", this.start + to);
        finish("end", last < 0 ? -1 : last - this.start);
      },
      oncdata: (_, last) => finish("cdata", last),
      ondeclaration: (_, last) => finish("junk", last),
    });
  }

  /** Reads the markup at a match of `MARKUP_START`. Returns `"text"` if it is not markup, `undefined` if incomplete. */
  read(text: string, start: number, isLast: boolean): Markup | "text" | undefined {
    const markup: Markup = { type: "junk", name: "", attributes: [], end: -1 };
    const delimited = (type: Markup["type"], opener: string, closer: string): void => {
      const at = text.indexOf(closer, start + opener.length);
      Object.assign(markup, { type, end: at < 0 ? -1 : at + closer.length });
    };
    // htmlparser2 ends these three where HTML would, which is not always where XML does.
    if (text.startsWith("<!--", start)) delimited("comment", "<!--", "-->");
    else if (text.startsWith("<?", start)) delimited("instruction", "<?", "?>");
    else if (text.slice(start, start + 9).toUpperCase() === "<!DOCTYPE") {
      Object.assign(markup, { type: "doctype", end: doctypeEnd(text, start, isLast) });
    } else {
      this.text = text;
      this.start = start;
      this.markup = markup;
      this.isText = false;
      this.tokenizer.reset();
      this.tokenizer.write(text.slice(start));
      if (this.isText) return "text";
    }
    return markup.end < 0 ? undefined : markup;
  }
}
