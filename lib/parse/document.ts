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

const orInMode = ({ problem, remedies }: Explanation, mode: string): Explanation =>
  explain(problem, ...remedies, readWithMode(mode));

/** What the XML declaration says. */
export interface Declaration {
  version: string;
  standalone: boolean;
}

/** How far the document has come, and the way to report an error in it. Only its own methods change it. */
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

  /** Whether there has been nothing but white space. */
  get pristine(): boolean {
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

  /** An error with only one reading: fatal in strict mode, else a warning. */
  tolerate(code: XmlErrorCode, reason: Explanation, offset: number): void {
    if (this.mode === "strict") throw this.error(code, orInMode(reason, "normal"), offset);
    this.warn(code, reason, offset);
  }

  /** The error for a fault that lenient mode would repair. */
  malformed(code: XmlErrorCode, reason: Explanation, offset: number): XmlError {
    return this.notXml(code, reason, offset) ?? this.error(code, orInMode(reason, "lenient"), offset);
  }

  /** Reports such a fault. If this returns, the caller repairs it. */
  repair(code: XmlErrorCode, reason: Explanation, offset: number): void {
    if (!this.repairs) throw this.malformed(code, reason, offset);
    const refusal = this.notXml(code, reason, offset);
    if (refusal) throw refusal;
    this.warn(code, reason, offset);
  }

  /** Reports the start of an appended document. A file may hold thousands, so only the first gives a warning. */
  repairAppended(reason: Explanation, offset: number): void {
    if (!this.hasAppended) this.repair("OUTSIDE_ROOT", reason, offset);
    this.hasAppended = true;
    const refusal = this.notXml("OUTSIDE_ROOT", reason, offset);
    if (refusal) throw refusal;
  }

  /** The error for input that has ended too soon, if it has. */
  unfinished(inMarkup: boolean): XmlError | undefined {
    const { end } = this.locator;
    const innermost = this.open.at(-1);
    if (innermost || inMarkup) {
      const markup = inMarkup ? this.openMarkup(end) : undefined;
      const where = markup ?? (innermost ? `<${brief(innermost.text)}>` : "a tag");
      const problem = `The input ends inside ${where}: it is cut off, or left unclosed`;
      const reason = explain(problem, "check that the file is complete");
      return this.notXml("TRUNCATED", reason, end) ?? this.error("TRUNCATED", reason, end);
    }
    if (this.sawRoot) return undefined;
    const reason = this.pristine ? "The input is empty: it has no root element." : "The input has no root element.";
    return this.error("NO_ROOT", reason, end);
  }

  /** Explains a `--` inside a comment. Most often that comment was never closed, and has run into the next. */
  dashesInComment(offset: number): Explanation {
    const comment = this.openMarkup(offset) ?? "a comment";
    return explain(`"--" may not stand inside ${comment}`, "close the comment earlier", "remove one dash");
  }

  /** Names the comment, section, instruction or declaration that is open at an offset, with its first line. */
  private openMarkup(offset: number): string | undefined {
    const { locator, tokenStart } = this.window;
    if (nameOfMarkup(locator.slice(tokenStart, tokenStart + 16)) === undefined) return undefined;
    const start = tokenStart + innermostOpen(locator.slice(tokenStart, offset));
    return `the ${nameOfMarkup(locator.slice(start, start + 16))} that begins on line ${locator.position(start).line}`;
  }

  /** An HTML page in place of the document is never repaired into one. XHTML may still use HTML's entities. */
  private notXml(code: XmlErrorCode, { problem }: Explanation, offset: number): XmlError | undefined {
    if (this.mode === "html" || (this.htmlNamespace === XHTML && code === "UNDEFINED_ENTITY")) return undefined;
    const { locator, tokenStart } = this.window;
    const start = this.sawRoot ? "" : locator.slice(tokenStart, tokenStart + 99);
    // saxes stops at a DOCTYPE in small letters before it has seen the name, but only HTML is written so.
    const startsPage = /^<(!doctype\s+)?html[\s>]/i.test(start) || (!this.repairs && start.startsWith("<!doctype"));
    if (this.htmlNamespace === undefined && !startsPage) return undefined;
    const reason = explain(
      `This is an HTML page, not well-formed XML (${problem}). If you expected XML, the server may have sent a sign-in or error page`,
      { lead: "to read it, use", option: "mode", value: "html" },
    );
    return this.error("NOT_XML", reason, offset);
  }
}
