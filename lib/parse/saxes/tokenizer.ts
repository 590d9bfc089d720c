import { matchAt } from "../../base/characters.ts";
import type { XmlError, XmlErrorCode } from "../../base/errors.ts";
import type { Explanation } from "../../base/explanation.ts";
import type { DocumentState } from "../document.ts";
import type { Dtd } from "../dtd/dtd.ts";
import { Kind } from "../kind.ts";
import * as reasons from "../reasons.ts";
import { type NextToken, Status, type Tokenizer } from "../token.ts";
import { State } from "./errors.ts";
import { SaxesLexer } from "./lexer.ts";

const BLANK = /[ \t\n]*/y;
const FLATTEN_AFTER = 4096;

/** The tokenizer of the strict and normal modes. */
export class SaxesTokenizer extends SaxesLexer implements Tokenizer {
  private inToken = false;
  private sawPadding = false;

  constructor(
    document: DocumentState,
    private readonly dtd: () => Dtd,
  ) {
    super(document, false);
  }

  get idle(): boolean {
    return !this.inToken && this.found.length === 0;
  }

  next(): NextToken {
    const { document, found } = this;
    if (this.inToken || found.length === 0) {
      if (document.window.at < document.window.text.length) this.advance();
      if (this.inToken || found.length === 0) return document.window.ended ? this.finish() : this.requestInput();
    }
    return found.shift() as NextToken;
  }

  private advance(): void {
    const { document } = this;
    if (!this.inToken) this.syncState();
    this.chunk = document.window.text;
    this.base = document.window.base;
    this.i = document.window.at;
    this.step();
    document.window.moveTo(Math.min(this.i, this.chunk.length));
    this.inToken = this.found.length === 0 || this.state !== State.Text;
  }

  /** Updates the state of saxes with what the fast path has read in the meantime. */
  private syncState(): void {
    const { document } = this;
    const innermost = document.openElements.at(-1);
    document.window.beginToken();
    this.start = document.window.offset;
    this.tags = innermost ? [{ name: innermost.text }] : [];
    this.sawRoot = document.sawRoot;
    this.closedRoot = document.sawRoot && !innermost;
    this.doctype = document.sawDoctype;
    this.xmlDeclPossible = document.isAtStart;
    this.setXMLVersion(document.declaration.version);
  }

  private requestInput(): Status.NeedsInput {
    const { document, text } = this;
    this.checkLength(Math.max(this.flattenedText.length + text.length, this.name.length, this.entity.length));
    this.checkLength(this.piTarget.length);
    if (text.length > FLATTEN_AFTER) {
      // Slicing flattens the string that saxes built by concatenation, which otherwise uses many times more memory.
      this.flattenedText += text.slice(0, -1);
      this.text = text.slice(-1);
    }
    const { token, record } = document.limits;
    if (this.inToken && document.window.offset - this.start > token + record) throw document.limitError("record");
    return Status.NeedsInput;
  }

  private finish(): NextToken {
    const error = this.document.endOfInputError(this.state !== State.Text);
    if (error) throw error;
    this.inToken = false;
    this.flushText();
    return this.found.shift() ?? Status.Ended;
  }

  protected error(code: XmlErrorCode, reason: Explanation, offset: number): XmlError {
    return this.document.malformed(code, reason, offset);
  }

  protected resolveEntity(name: string, inAttribute: boolean, offset: number): string | undefined {
    return this.dtd().entities.resolveReference(name, inAttribute, offset);
  }

  xmldeclHandler(): void {
    const { document, start } = this;
    if (start > 0) document.tolerate("BAD_DECLARATION", reasons.WHITESPACE_BEFORE_DECLARATION, start);
    this.flattenedText = "";
    this.emit(Kind.Declaration, "xml", document.locator.slice(start + 5, this.base + this.i - 2).trim());
  }

  doctypeHandler(text: string): void {
    this.emit(Kind.DocumentType, "", text);
  }

  /** saxes reports stray text only at its end, which depends on the chunk boundaries. */
  override handleTextOutsideRoot(): void {
    const { chunk } = this;
    const blank = matchAt(BLANK, chunk, this.i) as string;
    this.text += blank;
    this.i += blank.length;
    const offset = this.base + this.i;
    if (this.i === chunk.length) return;
    if (chunk[this.i] === "<") super.handleTextOutsideRoot();
    else if (this.closedRoot && chunk[this.i] < " ") {
      if (!this.sawPadding) this.document.tolerate("BAD_CHARACTER", reasons.TRAILING_CONTROL_CHARACTERS, offset);
      this.sawPadding = true;
      this.i++;
    } else throw this.error("OUTSIDE_ROOT", reasons.TEXT_OUTSIDE_ROOT, offset);
  }
}
