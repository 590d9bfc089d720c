import { matchAt, NAME } from "../../base/characters.ts";
import { brief } from "../../base/excerpt.ts";
import { explain } from "../../base/explanation.ts";
import { isBlank } from "../../base/strings.ts";
import type { DocumentState } from "../document.ts";
import type { Dtd } from "../dtd/dtd.ts";
import { Kind } from "../kind.ts";
import * as reasons from "../reasons.ts";
import { type NextToken, Status, type Token, type TokenAttribute, type Tokenizer, token } from "../token.ts";
import { MARKUP_START, type Markup, MarkupReader } from "./markup.ts";
import { TextRepair } from "./repair-text.ts";
import { VoidElements } from "./void-elements.ts";

const TARGET = new RegExp(`${NAME}(?=[ \\t\\n]|$)`, "uy");
const VALID_DECLARATION =
  /^version\s*=\s*(["'])1\.\d+\1(\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3)?(\s+standalone\s*=\s*(["'])(yes|no)\5)?$/;

/** A token, `null` for markup that was dropped, or `undefined` if more input is needed. */
type Outcome = Token | null | undefined;

/**
 * The tokenizer of lenient mode. It leaves an incomplete token unread and restarts it when more text has arrived. For a
 * long token it waits until the text has grown by a fixed percentage, which keeps the work linear.
 */
export class LenientTokenizer implements Tokenizer {
  private readonly reader: MarkupReader;
  private readonly voidElements: VoidElements;
  private readonly repair: TextRepair;
  /** The rest of a text that refers to entities with markup. */
  private texts: Iterator<Token, undefined> | undefined = undefined;
  private upcoming: Token | undefined = undefined;
  private minLengthToRetry = 0;

  constructor(
    private readonly document: DocumentState,
    dtd: () => Dtd,
  ) {
    this.reader = new MarkupReader(document.limits.attributes);
    this.voidElements = new VoidElements(document, this.reader);
    this.repair = new TextRepair(document, dtd);
  }

  get idle(): boolean {
    return this.upcoming === undefined && this.minLengthToRetry === 0;
  }

  next(): NextToken {
    const { document } = this;
    while (this.upcoming === undefined) {
      const left = document.window.text.length - document.window.at;
      document.window.beginToken();
      if (left < this.minLengthToRetry && !document.window.ended) return Status.NeedsInput;
      this.minLengthToRetry = 0;
      const outcome = left === 0 ? undefined : this.read();
      if (outcome) return outcome;
      if (outcome === undefined) return this.requestInput(left);
    }
    const { upcoming } = this;
    this.upcoming = this.texts?.next().value;
    return upcoming;
  }

  private requestInput(left: number): Status.NeedsInput | Status.Ended {
    const { document } = this;
    if (document.window.ended) {
      const error = document.endOfInputError(left > 0);
      if (error) throw error;
      return Status.Ended;
    }
    // References make a text longer than its value, so the exact check comes later.
    if (left > 1.25 * document.limits.token + 2 ** 21) throw document.limitError("token");
    if (left > 4096) this.minLengthToRetry = left * 1.25;
    return Status.NeedsInput;
  }

  private read(): Outcome {
    const { text, at, ended } = this.document.window;
    MARKUP_START.lastIndex = at;
    let next = MARKUP_START.exec(text);
    if (next?.index === at) {
      const markup = this.reader.read(text, at, ended);
      if (markup !== "text") return markup && this.markup(markup);
      MARKUP_START.lastIndex = at + 1;
      next = MARKUP_START.exec(text);
    }
    const isSure = next !== null && (MARKUP_START.lastIndex < text.length || /[!?\s>]$|.\/$/.test(next[0].slice(1)));
    if (!isSure && !(ended && (next !== null || this.document.openElements.length === 0))) return undefined;
    return this.text(next?.index ?? text.length);
  }

  private text(end: number): Outcome {
    const { document } = this;
    const { offset } = document.window;
    const raw = document.window.text.slice(document.window.at, end);
    document.window.moveTo(end);
    if (document.openElements.length > 0) {
      this.texts = this.repair.tokens(raw, offset);
      this.upcoming = this.texts.next().value;
      return null;
    }
    if (isBlank(raw)) return token(Kind.Text, offset, "", raw);
    if (document.sawRoot && isBlank(raw.replace("\ufeff", "")))
      return this.dropAppended(offset + raw.indexOf("\ufeff"));
    const isPadding = document.sawRoot && !/[^\0- ]/.test(raw);
    const where = offset + raw.search(/[^ \t\n]/);
    document.repair(
      isPadding ? "BAD_CHARACTER" : "OUTSIDE_ROOT",
      isPadding ? reasons.TRAILING_CONTROL_CHARACTERS : reasons.TEXT_OUTSIDE_ROOT,
      where,
    );
    document.noteContent();
    return null;
  }

  private markup(markup: Markup): Outcome {
    const { document, repair } = this;
    if (markup.type === "start" || markup.type === "empty") return this.startTag(markup);
    if (markup.type === "end") return this.endTag(markup);
    const { offset } = document.window;
    const raw = document.window.text.slice(document.window.at, markup.end);
    document.window.moveTo(markup.end);
    if (markup.type === "instruction") return this.instruction(raw.slice(2, -2), offset);
    if (markup.type === "doctype") return this.doctype(raw, offset);
    if (markup.type === "comment") {
      const dashes = raw.indexOf("--", 4);
      if (dashes < raw.length - 3)
        document.repair("SYNTAX", document.dashesInComment(offset + dashes), offset + dashes);
      return token(Kind.Comment, offset, "", repair.characters(raw.slice(4, -3), offset + 4));
    }
    if (document.openElements.length === 0) return this.drop("OUTSIDE_ROOT", reasons.TEXT_OUTSIDE_ROOT, offset);
    if (markup.type === "cdata") return token(Kind.CData, offset, "", repair.characters(raw.slice(9, -3), offset + 9));
    document.repair("BARE_LESS_THAN", reasons.BARE_LESS_THAN, offset);
    return token(Kind.Text, offset, "", repair.characters(raw, offset));
  }

  private drop(...problem: Parameters<DocumentState["repair"]>): null {
    this.document.repair(...problem);
    return null;
  }

  /** Drops the byte-order mark or the XML declaration of an appended document. */
  private dropAppended(offset: number): null {
    this.document.repairAppended(reasons.APPENDED_DOCUMENT, offset);
    return null;
  }

  private instruction(raw: string, offset: number): Outcome {
    const { document } = this;
    const target = matchAt(TARGET, raw, 0);
    if (target === undefined)
      return this.drop("SYNTAX", explain("A processing instruction has no target", "remove it"), offset);
    const body = this.repair.characters(raw.slice(target.length), offset + 2 + target.length).replace(/^[ \t\n]+/, "");
    if (target.toLowerCase() !== "xml") return token(Kind.Instruction, offset, target, body);
    if (document.isAfterRoot) return this.dropAppended(offset);
    if (!document.isAtStart) return this.drop("BAD_DECLARATION", reasons.LATE_DECLARATION, offset);
    if (offset > 0) document.tolerate("BAD_DECLARATION", reasons.WHITESPACE_BEFORE_DECLARATION, offset);
    if (target !== "xml" || !VALID_DECLARATION.test(body.trim())) {
      document.repair("BAD_DECLARATION", explain("The XML declaration is malformed", "correct it"), offset);
    }
    return token(Kind.Declaration, offset, "xml", body.trim());
  }

  private doctype(raw: string, offset: number): Outcome {
    const { document } = this;
    if (document.openElements.length > 0) return this.drop("BAD_DTD", reasons.LATE_DOCTYPE, offset);
    if (document.sawRoot) document.repairAppended(reasons.APPENDED_DOCUMENT, offset);
    else if (document.sawDoctype) document.repair("BAD_DTD", reasons.LATE_DOCTYPE, offset);
    if (!raw.startsWith("<!DOCTYPE"))
      document.repair("BAD_DTD", explain("DOCTYPE must be uppercase", "correct it"), offset);
    return token(Kind.DocumentType, offset, "", this.repair.characters(raw.slice(9, -1), offset + 9));
  }

  private startTag(markup: Markup): Outcome {
    const { document } = this;
    const { offset } = document.window;
    const { name } = markup;
    if (markup.attributes.length > document.limits.attributes) throw document.limitError("attributes");
    const isUnclosed = markup.type === "start" && this.voidElements.isUnclosed(name, document.window.at);
    if (isUnclosed === undefined) return undefined;
    if (document.isAfterRoot) document.repairAppended(reasons.secondRoot(name), offset);
    const made = token(Kind.Element, offset, name, "", this.attributes(markup));
    if (isUnclosed)
      document.repair("MISMATCHED_TAG", explain(`<${brief(name)}> is never closed`, `write <${brief(name)}/>`), offset);
    made.isEmpty = isUnclosed || markup.type === "empty";
    document.window.moveTo(markup.end);
    return made;
  }

  private attributes({ name: element, attributes, type, end }: Markup): TokenAttribute[] {
    const { document } = this;
    const { text, base } = document.window;
    const kept = new Map<string, TokenAttribute>();
    let last = document.window.at + 1 + element.length;
    for (const { name, start, valueStart, valueEnd, quote } of attributes) {
      if (!quote || start === last || !isBlank(text.slice(last, start))) {
        const reason = explain(
          `The attribute "${brief(name)}" of <${brief(element)}> needs a space before it and a value in quotes`,
        );
        document.repair("BAD_ATTRIBUTE", reason, base + start);
      }
      last = quote === undefined ? start + name.length : valueEnd + quote.length;
      const value = this.repair.attributeValue(text.slice(valueStart, valueEnd), base + valueStart);
      if (kept.has(name))
        document.repair("DUPLICATE_ATTRIBUTE", reasons.duplicateAttribute(name, element), base + start);
      else kept.set(name, { name, value, start: base + start });
    }
    if (!isBlank(text.slice(last, end - (type === "empty" ? 2 : 1)))) {
      document.repair(
        "SYNTAX",
        explain(`The start tag <${brief(element)}> contains an unexpected "/"`, "remove it"),
        base + last,
      );
    }
    return [...kept.values()];
  }

  private endTag({ name, end }: Markup): Outcome {
    const { document } = this;
    const { offset } = document.window;
    const open = document.openElements;
    const innermost = open.at(-1)?.text;
    const closesOuter = name !== innermost && open.some(({ text }) => text === name);
    if (name !== innermost) {
      const isStray = !closesOuter && name.toLowerCase() !== innermost?.toLowerCase();
      document.repair("MISMATCHED_TAG", reasons.mismatchedTag(name, isStray ? undefined : innermost), offset);
      // The tag is left unread, so that it is read again after the innermost element has been closed.
      if (closesOuter) return { ...token(Kind.EndElement, offset, innermost), synthetic: true };
      if (isStray) {
        document.window.moveTo(end);
        return null;
      }
    }
    if (!isBlank(document.window.text.slice(document.window.at + 2 + name.length, end - 1))) {
      document.repair(
        "SYNTAX",
        explain(`The end tag </${brief(name)}> must contain a name and nothing else`, "correct it"),
        offset,
      );
    }
    document.window.moveTo(end);
    return token(Kind.EndElement, offset, innermost);
  }
}
