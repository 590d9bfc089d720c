import { XmlError, type XmlErrorCode } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { type Explanation, explain, readWithMode } from "../base/explanation.ts";
import { type Limits, limitReason } from "../base/limits.ts";
import type { ReaderOptions } from "../input/options.ts";
import type { Locator } from "./locator.ts";
import type { Name } from "./names.ts";
import { innermostOpen, nameOfMarkup } from "./unclosed.ts";
import type { InputWindow } from "./window.ts";

const XHTML = "http://www.w3.org/1999/xhtml";

const withModeRemedy = ({ problem, remedies }: Explanation, mode: string): Explanation =>
  explain(problem, ...remedies, readWithMode(mode));

/** What the XML declaration says. */
export interface Declaration {
  version: string;
  standalone: boolean;
}

/** Tracks what has been read of the document, and reports errors in it. Only its own methods change its state. */
export class DocumentState {
  readonly mode: NonNullable<ReaderOptions["mode"]>;
  readonly repairs: boolean;
  readonly xmlns: boolean;
  readonly locator: Locator;
  /** The open elements, the root first. */
  private readonly open: Name[] = [];
  private declared: Declaration = { version: "1.0", standalone: false };
  private hasContent = false;
  private hasDoctype = false;
  private hasRoot = false;
  private hasAppended = false;
  /** The root element's namespace if the DOCTYPE or the root is `html`. */
  private htmlNamespace: string | undefined = undefined;

  constructor(
    readonly window: InputWindow,
    private readonly input: { readonly source: { readonly name: string } },
    readonly options: ReaderOptions,
    readonly limits: Limits,
  ) {
    this.locator = window.locator;
    this.mode = options.mode ?? "normal";
    this.repairs = this.mode === "lenient" || this.mode === "html";
    this.xmlns = options.xmlns !== false && this.mode !== "html";
  }

  /** For an archive, this changes to the member's name before anything is parsed. */
  get sourceName(): string {
    return this.input.source.name;
  }

  get openElements(): readonly Name[] {
    return this.open;
  }

  get declaration(): Readonly<Declaration> {
    return this.declared;
  }

  /** Whether only whitespace has been read so far. */
  get isAtStart(): boolean {
    return !this.hasContent;
  }

  get sawDoctype(): boolean {
    return this.hasDoctype;
  }

  get sawRoot(): boolean {
    return this.hasRoot;
  }

  /** Whether a root element has ended, and no other is open. */
  get isAfterRoot(): boolean {
    return this.hasRoot && this.open.length === 0;
  }

  openElement(name: Name): void {
    this.open.push(name);
  }

  closeElement(): void {
    this.open.pop();
  }

  noteContent(): void {
    this.hasContent = true;
  }

  noteDeclaration(declaration: Declaration): void {
    this.declared = declaration;
  }

  noteDoctype(rootName: string): void {
    this.hasDoctype = true;
    if (rootName.toLowerCase() === "html") this.htmlNamespace = "";
  }

  noteRoot(name: string, namespaceURI: string): void {
    this.hasRoot = this.hasContent = true;
    if (name.toLowerCase() === "html") this.htmlNamespace = namespaceURI;
  }

  error(code: XmlErrorCode, reason: string | Explanation, offset: number): XmlError {
    const { locator } = this;
    const place = { source: this.sourceName, ...locator.position(offset), excerpt: locator.excerpt(offset) };
    return new XmlError(code, reason, place);
  }

  limitError(name: keyof Limits, offset = this.window.tokenStart): XmlError {
    const reason = limitReason(name, this.limits);
    const markup = name === "token" ? this.openMarkup(this.locator.end) : undefined;
    if (markup) reason.problem += `: ${markup}`;
    return this.error("LIMIT", reason, offset);
  }

  warn(code: XmlErrorCode, reason: Explanation, offset: number): void {
    this.options.onWarning?.(this.error(code, reason, offset));
  }

  /** Reports an error whose intended meaning is unambiguous. It throws in strict mode, and is a warning otherwise. */
  tolerate(code: XmlErrorCode, reason: Explanation, offset: number): void {
    if (this.mode === "strict") throw this.error(code, withModeRemedy(reason, "normal"), offset);
    this.warn(code, reason, offset);
  }

  /** Creates the error for a problem that lenient mode would repair. */
  malformed(code: XmlErrorCode, reason: Explanation, offset: number): XmlError {
    return this.htmlPageError(code, reason, offset) ?? this.error(code, withModeRemedy(reason, "lenient"), offset);
  }

  /** Reports a problem that lenient mode can repair. If this does not throw, the caller must repair it. */
  repair(code: XmlErrorCode, reason: Explanation, offset: number): void {
    if (!this.repairs) throw this.malformed(code, reason, offset);
    const htmlError = this.htmlPageError(code, reason, offset);
    if (htmlError) throw htmlError;
    this.warn(code, reason, offset);
  }

  /** Reports the start of an appended document. A file may contain thousands, so only the first causes a warning. */
  repairAppended(reason: Explanation, offset: number): void {
    if (!this.hasAppended) this.repair("OUTSIDE_ROOT", reason, offset);
    this.hasAppended = true;
    const htmlError = this.htmlPageError("OUTSIDE_ROOT", reason, offset);
    if (htmlError) throw htmlError;
  }

  /** Returns an error if the input ended before the document was complete. */
  endOfInputError(inMarkup: boolean): XmlError | undefined {
    const { end } = this.locator;
    const innermost = this.open.at(-1);
    if (innermost || inMarkup) {
      const markup = inMarkup ? this.openMarkup(end) : undefined;
      const where = markup ?? (innermost ? `<${brief(innermost.text)}>` : "a tag");
      const problem = `The input ends inside ${where}: it is truncated, or the markup was never closed`;
      const reason = explain(problem, "check that the file is complete");
      return this.htmlPageError("TRUNCATED", reason, end) ?? this.error("TRUNCATED", reason, end);
    }
    if (this.sawRoot) return undefined;
    const reason = this.isAtStart ? "The input is empty: it has no root element." : "The input has no root element.";
    return this.error("NO_ROOT", reason, end);
  }

  /** Explains a `--` inside a comment. Usually the comment was never closed, and `--` starts the next comment. */
  dashesInComment(offset: number): Explanation {
    const comment = this.openMarkup(offset) ?? "a comment";
    return explain(`"--" is not allowed inside ${comment}`, "close the comment earlier", "remove one dash");
  }

  /**
   * Describes the comment, CDATA section, instruction or declaration that is open at an offset, and where it begins.
   */
  private openMarkup(offset: number): string | undefined {
    const { locator, tokenStart } = this.window;
    if (nameOfMarkup(locator.slice(tokenStart, tokenStart + 16)) === undefined) return undefined;
    const start = tokenStart + innermostOpen(locator.slice(tokenStart, offset));
    return `the ${nameOfMarkup(locator.slice(start, start + 16))} that begins on line ${locator.position(start).line}`;
  }

  /**
   * Returns a `NOT_XML` error if the input is an HTML page, which must never be repaired into an XML document. XHTML
   * may still use HTML's entities.
   */
  private htmlPageError(code: XmlErrorCode, { problem }: Explanation, offset: number): XmlError | undefined {
    if (this.mode === "html" || (this.htmlNamespace === XHTML && code === "UNDEFINED_ENTITY")) return undefined;
    const { locator, tokenStart } = this.window;
    const start = this.sawRoot ? "" : locator.slice(tokenStart, tokenStart + 99);
    // saxes fails on a lowercase DOCTYPE before it reads the name, but only HTML is written that way.
    const startsPage = /^<(!doctype\s+)?html[\s>]/i.test(start) || (!this.repairs && start.startsWith("<!doctype"));
    if (this.htmlNamespace === undefined && !startsPage) return undefined;
    const reason = explain(
      `This is an HTML page, not well-formed XML (${problem}). If you expected XML, the server may have sent a sign-in or error page`,
      { lead: "to read it, use", option: "mode", value: "html" },
    );
    return this.error("NOT_XML", reason, offset);
  }
}
