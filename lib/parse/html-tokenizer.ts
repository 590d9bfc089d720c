import type { Parser } from "htmlparser2";
import load from "../base/htmlparser2.cts";
import { VOID_ELEMENTS } from "../base/markup-tokenizer.ts";
import type { DocumentState } from "./document.ts";
import { Kind } from "./kind.ts";
import { type NextToken, Status, type Token, type TokenAttribute, type Tokenizer, token } from "./token.ts";

/** The tokenizer of html mode: htmlparser2's parser, which knows the end tags that HTML implies. */
export class HtmlTokenizer implements Tokenizer {
  readonly idle = true;
  private readonly parser: Parser;
  private found: Token[] = [];
  private taken = 0;
  private text: Token | undefined = undefined;
  private attributes = new Map<string, TokenAttribute>();
  private readonly open: string[] = [];
  /** The offset up to which htmlparser2 has reported. */
  private reported = 0;
  private finished = false;
  private failure: { error: unknown } | undefined = undefined;

  constructor(private readonly document: DocumentState) {
    this.parser = new (load.htmlparser2().Parser)({
      onattribute: (name, value) => this.attribute(name, value),
      onopentag: (name) => this.startTag(name),
      onclosetag: (name, isImplied) => this.endTag(name, isImplied),
      ontext: (text) => this.gather(text),
      oncomment: (text) => this.emit(Kind.Comment, "", text),
      onprocessinginstruction: (_, text) => this.emit(Kind.DocumentType, text.split(/\s+/)[1] ?? "html", ""),
    });
  }

  next(): NextToken {
    if (this.taken === this.found.length && !this.failure) {
      this.found = [];
      this.taken = 0;
      try {
        this.feed();
      } catch (error) {
        this.failure = { error };
      }
    }
    if (this.taken < this.found.length) return this.found[this.taken++];
    if (this.failure) throw this.failure.error;
    this.document.tokenStart = this.text?.start ?? this.reported;
    return this.finished ? Status.Ended : Status.Starved;
  }

  private feed(): void {
    const { document } = this;
    if (document.at < document.text.length) {
      document.at = document.text.length;
      this.parser.write(document.text);
      // Room is left for the markup around a value that is just within the limit.
      if (document.offset - this.reported > document.limits.token + 1024) throw document.limitError("token");
    }
    if (document.ended && !this.finished) {
      this.finished = true;
      this.parser.end();
      this.flushText();
    }
  }

  private gather(text: string): void {
    this.text ??= token(Kind.Text, this.parser.startIndex);
    this.text.value += text;
    this.reported = this.parser.endIndex;
    if (this.text.value.length > this.document.limits.token) throw this.document.limitError("token", this.text.start);
  }

  private flushText(): void {
    if (this.text) this.found.push(this.text);
    this.text = undefined;
  }

  private emit(kind: Kind, name: string, value: string, attributes?: TokenAttribute[]): Token {
    this.flushText();
    const made = token(kind, this.parser.startIndex, name, value, attributes);
    this.found.push(made);
    this.reported = this.parser.endIndex;
    return made;
  }

  private attribute(name: string, value: string): void {
    const { attributes, document, parser } = this;
    if (!attributes.has(name)) attributes.set(name, { name, value, start: parser.startIndex });
    if (attributes.size > document.limits.attributes) throw document.limitError("attributes", parser.startIndex);
  }

  private startTag(name: string): void {
    const { document } = this;
    const made = this.emit(Kind.Element, name, "", [...this.attributes.values()]);
    this.attributes.clear();
    made.isEmpty = VOID_ELEMENTS.has(name);
    // Checked here too, since htmlparser2 takes quadratic time over a deep piece.
    if (made.isEmpty || this.open.push(name) <= document.limits.depth) return;
    throw document.limitError("depth", made.start);
  }

  private endTag(name: string, isImplied: boolean): void {
    // htmlparser2 also closes an element whose start tag the input cut off.
    if (this.open.at(-1) !== name) return;
    this.open.pop();
    this.emit(Kind.EndElement, name, "").synthetic = isImplied;
  }
}
