import { isName, matchAt, NAME_TOKEN, PREDEFINED_ENTITIES, referencedCode } from "../../base/characters.ts";
import type { XmlErrorCode } from "../../base/errors.ts";
import type { Explanation } from "../../base/explanation.ts";
import type { DocumentState } from "../document.ts";
import { Kind } from "../kind.ts";
import * as reasons from "../reasons.ts";
import { type Token, type TokenAttribute, token } from "../token.ts";
import { State, translateError } from "./errors.ts";
import Saxes from "./saxes-internals.cts";

const REFERENCE_BODY = new RegExp(`#?(?:${NAME_TOKEN})?`, "uy");
const REFERENCE_REST = new RegExp(`(?:${NAME_TOKEN})?`, "uy");

/**
 * Runs saxes one token at a time instead of calling its `write()`. This is a subclass with the handlers as members,
 * because setting handlers through `on()` puts the parser object into V8's slow dictionary mode.
 */
export abstract class SaxesLexer extends Saxes {
  /** The offset of `chunk`, and of the token being read. */
  protected base = 0;
  protected start = 0;
  /** The earlier part of a long token, stored as a flat string. */
  protected flattenedText = "";
  protected attributes: TokenAttribute[] = [];
  protected readonly found: Token[] = [];
  private attributeStart = -1;
  private closing = "";
  private innermost: string | undefined = undefined;

  constructor(
    protected readonly document: DocumentState,
    fragment: boolean,
  ) {
    super({ position: false, fragment });
    this.state = State.Text;
  }

  /** Creates the error for a problem at an offset in the text being read. */
  protected abstract error(code: XmlErrorCode, reason: Explanation, offset: number): Error;
  /** The text of a general entity, or `undefined` to make a `Reference` token of it. */
  protected abstract resolveEntity(name: string, inAttribute: boolean, offset: number): string | undefined;

  /** Runs saxes until it has a complete token or reaches the end of the chunk. */
  protected step(): void {
    const { stateTable, found, chunk } = this;
    while (this.i < chunk.length && (found.length === 0 || this.state !== State.Text)) {
      if (this.state === State.AttributeName && this.attributeStart < 0) this.attributeStart = this.base + this.i;
      stateTable[this.state].call(this);
      // What came before this `<` may have produced no token, as with an empty entity.
      if (this.state === State.AfterLessThan) this.start = this.base + this.i - 1;
    }
  }

  /** Emits the text that saxes has collected. */
  protected flushText(): void {
    if (this.text !== "" || this.flattenedText !== "") this.emit(Kind.Text, "", this.text);
    this.text = "";
  }

  protected emit(kind: Kind, name: string, value: string, attributes?: TokenAttribute[]): Token {
    const made = token(kind, this.start, name, this.take(value), attributes);
    this.checkLength(Math.max(name.length, made.value.length));
    this.found.push(made);
    return made;
  }

  protected checkLength(length: number): void {
    if (length > this.document.limits.token) throw this.document.limitError("token");
  }

  private take(value: string): string {
    const whole = this.flattenedText + value;
    this.flattenedText = "";
    return whole;
  }

  /** saxes calls this without `this`, after the `<` that ends the text. The `<` is put back, to stop between tokens. */
  readonly textHandler = (text: string): void => {
    this.emit(Kind.Text, "", text);
    this.i--;
    this.state = State.Text;
  };

  cdataHandler(text: string): void {
    this.emit(Kind.CData, "", text);
  }

  commentHandler(text: string): void {
    this.emit(Kind.Comment, "", text);
  }

  piHandler({ target, body }: { target: string; body: string }): void {
    // saxes reads "<?a?b?>" as the target "a" and the body "?b", but §2.6 requires a space between them.
    const written = this.base + this.i - this.start;
    if (body !== "" && written === target.length + this.flattenedText.length + body.length + 4) {
      this.fail("a space must follow the target of a processing instruction.");
    }
    this.emit(Kind.Instruction, target, body);
  }

  override pushAttribPlain(name: string, text: string): void {
    const value = this.take(text);
    this.checkLength(Math.max(name.length, value.length));
    const count = this.attributes.push({ name, value, start: this.attributeStart });
    if (count > this.document.limits.attributes) throw this.document.limitError("attributes");
    this.attributeStart = -1;
  }

  override openTag(): void {
    this.emitElement(false);
    this.tags.push(this.tag as { name: string });
  }

  override openSelfClosingTag(): void {
    this.emitElement(true);
  }

  private emitElement(isEmpty: boolean): void {
    const { attributes } = this;
    const element = (this.tag as { name: string }).name;
    if (attributes.length > 1) {
      const seen = new Set<string>();
      for (const { name, start } of attributes) {
        if (seen.has(name)) throw this.error("DUPLICATE_ATTRIBUTE", reasons.duplicateAttribute(name, element), start);
        seen.add(name);
      }
    }
    this.emit(Kind.Element, element, "", attributes).isEmpty = isEmpty;
    this.attributes = [];
    this.state = State.Text;
  }

  override closeTag(): void {
    this.closing = this.name;
    this.innermost = this.tags.at(-1)?.name;
    super.closeTag();
    this.emit(Kind.EndElement, this.closing, "");
  }

  /** saxes would consume everything up to the next `;`, and report a bare `&` only there. */
  override sEntity(): void {
    const { chunk, i, entity } = this;
    const end = i + (matchAt(entity === "" ? REFERENCE_BODY : REFERENCE_REST, chunk, i) as string).length;
    if (end < chunk.length && (chunk[end] !== ";" || (end === i && entity === ""))) {
      throw this.error("BARE_AMPERSAND", reasons.BARE_AMPERSAND, this.base + i - entity.length - 1);
    }
    super.sEntity();
  }

  override parseEntity(name: string): string {
    const offset = this.base + this.i - name.length - 2;
    if (name[0] === "#") {
      const code = referencedCode(name);
      if (!this.isChar(code)) throw this.error("BAD_CHARACTER", reasons.badReference(name), offset);
      return String.fromCodePoint(code);
    }
    const predefined = PREDEFINED_ENTITIES.get(name);
    if (predefined !== undefined) return predefined;
    if (!isName(name)) throw this.error("BARE_AMPERSAND", reasons.BARE_AMPERSAND, offset);
    const text = this.resolveEntity(name, this.entityReturnState !== State.Text, offset);
    if (text === undefined) {
      this.flushText();
      this.found.push(token(Kind.Reference, offset, name));
      return "";
    }
    this.checkLength(this.flattenedText.length + this.text.length + text.length);
    return text;
  }

  override getCode10(): number {
    return this.readSpecialCode() ?? super.getCode10();
  }

  override getCode11(): number {
    return this.readSpecialCode() ?? super.getCode11();
  }

  /**
   * Line ends are already normalized, so a carriage return here came from a character reference and is kept. A lone
   * high surrogate would make saxes skip the next character.
   */
  private readSpecialCode(): number | undefined {
    const { chunk, i } = this;
    if (i >= chunk.length) return undefined;
    const code = chunk.charCodeAt(i);
    if (code !== 13 && ((code & 0xfc00) !== 0xd800 || (chunk.charCodeAt(i + 1) & 0xfc00) === 0xdc00)) return undefined;
    this.prevI = this.i++;
    if (code !== 13) this.fail("disallowed character.");
    return this.state === State.AttributeValueQuoted ? 10 : 13;
  }

  /** §2.8: every version 1.x is read as 1.0, except 1.1, which saxes supports. */
  override setXMLVersion(version: string): void {
    super.setXMLVersion(version === "1.1" ? version : "1.0");
  }

  /** saxes would end an instruction in the DTD at the first `>` anywhere after a `?`. */
  override sDTDPIEnding(): void {
    if (this.chunk[this.i] === ">") super.sDTDPIEnding();
    else this.state = State.DtdInstruction;
  }

  override fail(message: string): never {
    const { state, start, name, prevI } = this;
    if (/^(unexpected close|unmatched closing) tag/.test(message)) {
      throw this.error("MISMATCHED_TAG", reasons.mismatchedTag(this.closing, this.innermost), start);
    }
    const dashes = this.base + prevI - 2;
    if (message === "malformed comment.") throw this.error("SYNTAX", this.document.dashesInComment(dashes), dashes);
    const code = this.chunk.charCodeAt(prevI);
    const element = this.tag?.name ?? "";
    throw this.error(
      ...translateError(message, { state, offset: this.base + prevI, tokenStart: start, code, element, name }),
    );
  }
}
