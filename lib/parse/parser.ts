import { XmlError } from "../base/errors.ts";
import { yieldToEventLoop } from "../base/event-loop.ts";
import { resolveLimits } from "../base/limits.ts";
import { isPromise } from "../base/maybe-promise.ts";
import { isBlank } from "../base/strings.ts";
import type { Chunk, Chunks } from "../input/chunks.ts";
import { BAD_BYTES_PATTERN, badBytesReason } from "../input/decoder.ts";
import { checkReaderOptions, type ReaderOptions, usesFastPath, type XmlSource } from "../input/options.ts";
import { openSource } from "../input/source.ts";
import { TextInput } from "../input/text-input.ts";
import { CurrentNode } from "./current-node.ts";
import { DocumentState } from "./document.ts";
import { Dtd } from "./dtd/dtd.ts";
import { Expander } from "./expander.ts";
import { FastPath, NotWhole } from "./fast/fast-path.ts";
import { sharedModule } from "./fast/module.ts";
import { HtmlTokenizer } from "./html/tokenizer.ts";
import { Kind } from "./kind.ts";
import type { Position } from "./locator.ts";
import { NO_NAME, nameOf } from "./names.ts";
import type { Namespaces } from "./namespaces.ts";
import { Nesting } from "./nesting.ts";
import { readPrologToken } from "./prolog.ts";
import { LenientTokenizer } from "./repair/tokenizer.ts";
import { SaxesTokenizer } from "./saxes/tokenizer.ts";
import type { Scope } from "./scope.ts";
import { Status, type Token } from "./token.ts";
import { InputWindow, type Origin } from "./window.ts";

const PROLOG_KINDS = [Kind.Instruction, Kind.Declaration, Kind.DocumentType];

/** Starts a parser inside a document. */
export type StartContext =
  /** At an offset in a file, with these start tags as ancestors. `prolog` has read the same file up to its root. */
  | { prolog: Parser; at: Origin & { added?: number }; tokens: Iterator<Token, undefined> }
  /** In this scope, reading these tokens instead of any input. */
  | { scope: Scope; tokens: Iterator<Token, undefined> };

/**
 * Parses a source into nodes, one for each call of `next`. `next` never waits: when it needs more input, the caller
 * calls `fill` or `fillAsync`. That is the only difference between synchronous and asynchronous reading. The source is
 * closed at the end, on an error and on an abort. After an error, every later call throws it again.
 */
export class Parser {
  readonly node = new CurrentNode();
  readonly document: DocumentState;
  readonly namespaces: Namespaces;
  readonly input: TextInput;
  /** Created when the document has a DOCTYPE or refers to an entity. */
  private declarations: Dtd | undefined = undefined;
  /** Tokens that come before any of the source's own. */
  private injected: Iterator<Token, undefined> | undefined;
  private readonly hasInput: boolean;
  private readonly window: InputWindow;
  private readonly nesting: Nesting;
  private readonly tokenizer: Expander;
  private readonly fastPath: FastPath | undefined;
  /** The fast path, while it owns the reading position. Otherwise the window owns it. */
  private active: FastPath | undefined = undefined;
  private isPutBack = false;
  private closed = false;
  private failure: { error: unknown } | undefined = undefined;
  /** The error for invalid bytes that directly follow the window's text. */
  private badBytes: XmlError | undefined = undefined;
  private waiting: ((error: unknown) => void) | undefined = undefined;
  private onAbort: (() => void) | undefined = undefined;

  constructor(source: XmlSource | Chunks, options: ReaderOptions = {}, inside?: StartContext) {
    checkReaderOptions(options);
    const limits = resolveLimits(options.limits);
    const module = usesFastPath(options) ? sharedModule() : null;
    const resumed = inside && "prolog" in inside ? inside : undefined;
    this.input = new TextInput(openSource(source), options, limits, resumed?.prolog.input.encoding);
    this.window = new InputWindow(module, resumed?.at);
    const document = new DocumentState(this.window, this.input, options, limits);
    const dtd = (): Dtd => this.declarations ?? this.newDtd();
    const Lexer = document.mode === "html" ? HtmlTokenizer : document.repairs ? LenientTokenizer : SaxesTokenizer;
    this.document = document;
    this.nesting = new Nesting(document, this.node);
    this.namespaces = this.nesting.namespaces;
    this.tokenizer = new Expander(document, new Lexer(document, dtd), dtd);
    this.fastPath = module && document.mode !== "html" ? new FastPath(document, this.node, this.nesting) : undefined;
    this.injected = inside?.tokens;
    this.hasInput = inside === resumed;
    if (inside) document.noteRoot("", "");
    if (inside && "scope" in inside) this.namespaces.inherit(inside.scope);
    if (resumed) document.noteDeclaration(resumed.prolog.document.declaration);
    this.declarations = resumed?.prolog.dtd?.moveTo(document, resumed.at.added ?? 0);
  }

  get dtd(): Dtd | undefined {
    return this.declarations;
  }

  /** The fast path, if the current node came from it. It can skip content, and provide complete elements. */
  get fast(): FastPath | undefined {
    return this.active;
  }

  /** Whether all input so far has been consumed, and none of it is part of an unfinished token. */
  get isBetweenTokens(): boolean {
    return !this.active && this.window.isConsumed && this.tokenizer.idle && !this.input.hasRest;
  }

  /** The offset after the current node. */
  get offset(): number {
    const { active, window } = this;
    return active ? window.base + active.piece.indexOf(active.position) : window.offset;
  }

  get namespaceURI(): string {
    const { kind, name } = this.node;
    return kind === Kind.Element || kind === Kind.EndElement ? this.namespaces.elementUri(name) : "";
  }

  next(): Status {
    try {
      return this.active?.next() ? Status.Node : this.nextSlowly();
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** On a start tag, returns its tape entry if the fast path has the complete element. See `FastPath.wholeElement`. */
  wholeElement(mayWait: boolean): number | NotWhole {
    const entry = this.active?.wholeElement(mayWait) ?? NotWhole.Never;
    if (entry === NotWhole.Yet) {
      this.active?.pause();
      this.active = undefined;
      this.isPutBack = true;
    }
    return entry;
  }

  /** Releases the input read so far, and returns the position after it. Requires `isBetweenTokens` to be true. */
  releaseInput(): Position {
    const { window } = this;
    window.load("", window.offset, this.input.decode);
    this.fastPath?.load();
    return window.locator.position(window.offset);
  }

  /** Skips the following sibling nodes for as long as the fast path can do so. They are still checked for errors. */
  skipSiblings(): void {
    this.active?.skipSiblings(2 ** 30 - 1);
  }

  fill(): void {
    // Only reading its first bytes shows that a file is compressed.
    if (!this.mustWait() && !this.pull()) return;
    const { format } = this.input.layers;
    const what = format ? `is in ${format} format, so it` : "is a stream or URL, so it";
    const reason = `This source ${what} must be read asynchronously. Use readAsync(), the other …Async methods, or for await.`;
    throw this.fail(new XmlError("ASYNC_SOURCE", reason, { source: this.document.sourceName }));
  }

  /** Reads more input. Returns a promise only if it has to wait for the source or yield to the event loop. */
  fillAsync(): Promise<void> | undefined {
    if (this.waiting)
      throw new XmlError("BAD_CALL", "A read is still in progress. Await each call before you make the next one.");
    const pending = this.pull();
    if (!pending) return yieldToEventLoop();
    return new Promise<void>((resolve, reject) => {
      this.waiting = (error) => (error === undefined ? resolve() : reject(error));
      pending.then(yieldToEventLoop).then(resolve, reject);
    }).finally(() => {
      this.waiting = undefined;
    });
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.active = undefined;
    this.input.close();
    if (this.onAbort) this.document.options.signal?.removeEventListener("abort", this.onAbort);
    this.waiting?.(this.failure?.error);
  }

  /** Closes the source, and makes the pending read and every later read fail with this error. */
  fail(error: unknown): unknown {
    if (!this.closed) this.failure = { error };
    this.close();
    return this.failure ? this.failure.error : error;
  }

  private newDtd(): Dtd {
    this.declarations = new Dtd(this.document, this.input.source, this.declarations?.growth);
    return this.declarations;
  }

  private mustWait(): boolean {
    try {
      return !this.closed && !this.badBytes && this.input.waits();
    } catch (error) {
      throw this.fail(error);
    }
  }

  private pull(): Promise<void> | undefined {
    if (this.closed) return undefined;
    try {
      this.watchSignal();
      if (this.badBytes) throw this.badBytes;
      const piece = this.input.read();
      if (isPromise(piece)) return piece.then((chunk) => this.accept(chunk)).catch((error) => void this.fail(error));
      this.accept(piece);
      return undefined;
    } catch (error) {
      throw this.fail(error);
    }
  }

  private watchSignal(): void {
    const { signal } = this.document.options;
    if (!signal || this.onAbort) return;
    signal.throwIfAborted();
    this.onAbort = () => void this.fail(signal.reason);
    signal.addEventListener("abort", this.onAbort);
  }

  private accept(chunk: Chunk | null): void {
    if (this.closed) return;
    const { document, input, window } = this;
    for (const [code, reason] of input.takeTolerableErrors()) document.tolerate(code, reason, 0);
    if (chunk === null) window.end();
    else if (chunk.length > 0) {
      window.load(chunk, this.tokenizer.earliest(), input.decode);
      if (!window.piece && input.isDamaged) window.replaceText(this.withoutBadBytes(window.text));
      this.fastPath?.load();
    }
    this.resume();
  }

  private withoutBadBytes(text: string): string {
    const { document, input, window } = this;
    const reason = badBytesReason(input.encoding as string, input.isEnded && !document.repairs);
    if (document.repairs) {
      return text.replace(BAD_BYTES_PATTERN, (_, at: number) => {
        document.warn("BAD_BYTES", reason, window.base + at);
        return "\ufffd";
      });
    }
    const at = text.search(BAD_BYTES_PATTERN);
    if (at < 0) return text;
    this.badBytes = document.error("BAD_BYTES", reason, window.base + at);
    window.expectNoMore();
    return text.slice(0, at);
  }

  /** Transfers the reading position to the fast path, if it can continue from there. */
  private resume(): void {
    const mayResume = !this.closed && !this.injected && !this.node.synthetic && this.tokenizer.idle;
    this.active = mayResume && this.fastPath?.resume() ? this.fastPath : undefined;
  }

  private nextSlowly(): Status {
    const { node, nesting } = this;
    nesting.leaveEnded();
    if (this.failure) throw this.failure.error;
    const next = this.nextToken();
    node.synthetic = typeof next === "object" && next.synthetic;
    if (typeof next === "object") {
      this.setNodeFromToken(next);
      nesting.place();
      this.updateAttributeRules();
      this.resume();
      return Status.Node;
    }
    this.updateAttributeRules();
    node.set(Kind.None, NO_NAME, "", 0);
    node.depth = 0;
    if (next === Status.NeedsInput) return next;
    this.close();
    this.window.discard();
    return next;
  }

  private nextToken(): Token | Status.NeedsInput | Status.Ended {
    if (this.closed) return Status.Ended;
    const injected = this.injected?.next().value;
    if (injected) return injected;
    this.injected = undefined;
    const waits = this.isPutBack || this.active?.pause();
    this.isPutBack = false;
    this.active = undefined;
    return waits ? Status.NeedsInput : this.hasInput ? this.tokenizer.next() : Status.Ended;
  }

  /** Injected tokens have had the DTD's rules applied already. */
  private updateAttributeRules(): void {
    this.nesting.rules = !this.injected && this.dtd?.attributeRules.size ? this.dtd : undefined;
  }

  private setNodeFromToken(written: Token): void {
    const { node, document } = this;
    const isPrologToken = PROLOG_KINDS.includes(written.kind);
    const { kind, name, value, attributes, isEmpty, start } = isPrologToken
      ? readPrologToken(written, document, () => this.newDtd())
      : written;
    if (name.length > document.limits.token || value.length > document.limits.token) throw document.limitError("token");
    node.set(kind === Kind.Text && isBlank(value) ? Kind.Whitespace : kind, nameOf(name), value, start);
    node.isEmpty = isEmpty;
    for (const attribute of attributes) {
      if (attribute.value.length > document.limits.token) throw document.limitError("token");
      node.addAttribute(nameOf(attribute.name), attribute.value, attribute.start);
    }
    if (node.kind !== Kind.Whitespace) document.noteContent();
  }
}
