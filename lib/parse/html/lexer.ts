import type { Tokenizer, TokenizerCallbacks } from "htmlparser2";
import { loadMarkupTokenizer } from "../../base/markup-tokenizer.ts";
import type { DocumentState } from "../document.ts";
import { Kind } from "../kind.ts";
import { type Token, type TokenAttribute, token } from "../token.ts";

/** Room for the markup around a value that is just within `limits.token`. */
const MARKUP_ALLOWANCE = 1024;

export interface LexerSink {
  /** Whether the next tag is SVG or MathML, where `<style>` and `<title>` contain markup and CDATA is text. */
  readonly isInForeignContent: boolean;
  /** `isEmpty` means that a start tag ends in `/>`. The value of a DOCTYPE is everything between `<!` and `>`. */
  take(written: Token): void;
}

/** Turns the index ranges of htmlparser2's tokenizer into complete tokens that do not depend on chunk boundaries. */
export class HtmlLexer implements TokenizerCallbacks {
  private readonly tokenizer: Tokenizer;
  /** The input from offset `base` on. Nothing before offset `consumed` is needed again. */
  private input = "";
  private base = 0;
  private consumed = 0;
  private text: Token | undefined = undefined;
  private tag: Token | undefined = undefined;
  private attribute: TokenAttribute = { name: "", value: "", start: 0 };
  private readonly attributes = new Map<string, TokenAttribute>();

  constructor(
    private readonly document: DocumentState,
    private readonly sink: LexerSink,
  ) {
    this.tokenizer = new (loadMarkupTokenizer())({}, this);
  }

  /** The lowest offset that a future token can have. */
  get earliest(): number {
    return (this.text ?? this.tag)?.start ?? this.consumed;
  }

  write(piece: string): void {
    // A slice would copy a long unfinished comment again for each piece.
    if (this.consumed > this.base) this.input = this.input.slice(this.consumed - this.base);
    this.base = this.consumed;
    this.input += piece;
    this.tokenizer.write(piece);
    this.checkMarkupLength(this.base + this.input.length);
  }

  end(): void {
    this.tokenizer.end();
  }

  isInForeignContext(): boolean {
    return this.sink.isInForeignContent;
  }

  ontext(start: number, end: number): void {
    // htmlparser2 reports some truncated tags as text: from -1, or from just after the "<".
    if (start < this.consumed || (start > this.consumed && this.input[start - this.base - 1] === "<")) return;
    this.appendText(start, this.consume(start, end));
  }

  ontextentity(codePoint: number, end: number): void {
    this.appendText(this.text?.start ?? this.lastBefore("&", end), String.fromCodePoint(codePoint));
    this.consumed = end;
  }

  onopentagname(start: number, end: number): void {
    this.checkMarkupLength(end);
    this.flushText();
    this.tag = token(Kind.Element, start - 1, this.consume(start, end).toLowerCase());
  }

  onattribname(start: number, end: number): void {
    this.attribute = { name: this.consume(start, end).toLowerCase(), value: "", start };
  }

  onattribdata(start: number, end: number): void {
    this.attribute.value += this.consume(start, end);
  }

  onattribentity(codePoint: number): void {
    this.attribute.value += String.fromCodePoint(codePoint);
  }

  onattribend(_quote: unknown, end: number): void {
    const { attribute, attributes, document } = this;
    this.checkMarkupLength(end);
    if (!attributes.has(attribute.name)) attributes.set(attribute.name, attribute);
    if (attributes.size > document.limits.attributes) throw document.limitError("attributes", attribute.start);
  }

  onopentagend(last: number): void {
    const tag = this.tag as Token;
    if (this.attributes.size > 0) {
      tag.attributes = [...this.attributes.values()];
      this.attributes.clear();
    }
    this.deliver(tag, last + 1);
    this.tag = undefined;
  }

  onselfclosingtag(last: number): void {
    (this.tag as Token).isEmpty = true;
    this.onopentagend(last);
  }

  onclosetag(start: number, end: number): void {
    this.deliver(token(Kind.EndElement, start - 2, this.slice(start, end).toLowerCase()), end + 1);
  }

  oncomment(start: number, last: number, closerLength: number): void {
    const comment = token(Kind.Comment, this.lastBefore("<", start), "", this.slice(start, last - closerLength));
    // A comment's position is counted from after "<!--", which for "<!>" would be in input that may not be read yet.
    comment.synthetic = last + 1 - comment.start < "<!--".length;
    this.deliver(comment, last + 1);
  }

  oncdata(start: number, last: number, closerLength: number): void {
    const value = this.slice(start, last - closerLength);
    const opening = this.lastBefore("<", start);
    if (this.sink.isInForeignContent) this.deliver(token(Kind.Text, opening, "", value), last + 1);
    else this.deliver(token(Kind.Comment, opening, "", `[CDATA[${value}]]`), last + 1);
  }

  ondeclaration(start: number, last: number): void {
    const value = this.slice(start, last);
    this.deliver(token(Kind.DocumentType, start - 2, value.split(/\s+/, 2)[1] ?? "html", value), last + 1);
  }

  /** HTML has no instructions: htmlparser2 reports `<?…>` as a comment. */
  onprocessinginstruction(): void {}

  onend(): void {
    this.flushText();
  }

  private slice(start: number, end: number): string {
    return this.input.slice(start - this.base, end - this.base);
  }

  private consume(start: number, end: number): string {
    this.consumed = end;
    return this.slice(start, end);
  }

  private lastBefore(character: string, offset: number): number {
    return this.base + this.input.lastIndexOf(character, offset - this.base - 1);
  }

  private appendText(start: number, value: string): void {
    this.text ??= token(Kind.Text, start);
    this.text.value += value;
    if (this.text.value.length > this.document.limits.token) throw this.document.limitError("token", this.text.start);
  }

  private flushText(): void {
    if (this.text) this.sink.take(this.text);
    this.text = undefined;
  }

  private deliver(markup: Token, end: number): void {
    this.checkMarkupLength(end);
    this.flushText();
    this.consumed = end;
    this.sink.take(markup);
  }

  /**
   * Runs after each piece to bound memory, and after each markup token so that chunk sizes do not affect the result.
   */
  private checkMarkupLength(end: number): void {
    const start = this.tag?.start ?? this.consumed;
    if (end - start > this.document.limits.token + MARKUP_ALLOWANCE) throw this.document.limitError("token", start);
  }
}
