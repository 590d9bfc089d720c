import { XmlError } from "../base/errors.ts";
import { breathe } from "../base/event-loop.ts";
import { resolveLimits } from "../base/limits.ts";
import { isPromise } from "../base/maybe-promise.ts";
import { isBlank } from "../base/strings.ts";
import type { Chunks } from "../input/chunks.ts";
import { BAD_BYTES_PATTERN, badBytesReason } from "../input/decoder.ts";
import { checkMode, type ReaderOptions, type XmlSource } from "../input/options.ts";
import { openSource } from "../input/source.ts";
import { TextInput } from "../input/text-input.ts";
import { CurrentNode } from "./current-node.ts";
import { DocumentState } from "./document.ts";
import { Dtd } from "./dtd/dtd.ts";
import { Expander } from "./expander.ts";
import { FastPath } from "./fast-path.ts";
import { HtmlTokenizer } from "./html-tokenizer.ts";
import { LenientTokenizer } from "./lenient/tokenizer.ts";
import { NO_NAME, nameOf } from "./names.ts";
import { Namespaces } from "./namespaces.ts";
import { readPrologToken } from "./prolog.ts";
import { SaxesTokenizer } from "./saxes-tokenizer.ts";
import { Kind, Status, type Token } from "./token.ts";

export interface ParserOptions extends ReaderOptions {
  /** `false` leaves every token to the tokenizer. */
  fastPath?: boolean;
}

/**
 * Turns a source into nodes, one for each call of `next`, which never waits: when it is starved the caller calls
 * `fill` or `fillAsync`, and that is all that differs between sync and async reading. The source is closed at the
 * end, at a fault and at an abort, and a fault is thrown again by every later call.
 */
export class Parser {
  readonly node = new CurrentNode();
  readonly document: DocumentState;
  readonly namespaces: Namespaces;
  readonly input: TextInput;
  /** Made when the document has a DOCTYPE or refers to an entity. */
  dtd: Dtd | undefined;

  private planted: Iterator<Token, undefined> | undefined;
  private endsAfterPlanted = false;
  private readonly tokenizer: Expander;
  private readonly fastPath: FastPath | undefined;
  /** Whether the next token may go to the fast path. */
  private fast = false;
  /** The depth of an element that ended with the last node, whose scope still stands. */
  private leaving = -2;
  private closed = false;
  private failure: { error: unknown } | undefined;
  /** Bad bytes that lie right after the piece in hand. */
  private badBytes: XmlError | undefined;
  private waiting: ((error: unknown) => void) | undefined;
  private onAbort: (() => void) | undefined;

  constructor(source: XmlSource | Chunks, options: ParserOptions = {}) {
    checkMode(options.mode);
    const limits = resolveLimits(options.limits);
    this.input = new TextInput(openSource(source), options, limits);
    const document = new DocumentState(this.input.source.name, options, limits);
    const dtd = (): Dtd => (this.dtd ??= new Dtd(document, this.input.source.location));
    const Lexer = document.mode === "html" ? HtmlTokenizer : document.repairs ? LenientTokenizer : SaxesTokenizer;
    this.document = document;
    this.namespaces = new Namespaces(document);
    this.tokenizer = new Expander(document, new Lexer(document, dtd), dtd);
    if (options.fastPath !== false && document.mode !== "html") this.fastPath = new FastPath(document, this.node);
  }

  /** Whether all input so far is used up, and none of it is part of an unfinished token. */
  get isBetweenTokens(): boolean {
    return this.document.at >= this.document.text.length && this.tokenizer.idle && this.input.isDrained;
  }

  get namespaceURI(): string {
    const { kind, name } = this.node;
    return kind === Kind.Element || kind === Kind.EndElement ? this.namespaces.elementUri(name) : "";
  }

  /** Delivers these tokens before any of the source's own, or with `alone`, in place of them. */
  plant(tokens: Iterator<Token, undefined>, alone: boolean): void {
    this.planted = tokens;
    this.endsAfterPlanted = alone;
    this.document.sawRoot = true;
  }

  next(): Status {
    const { node } = this;
    const { open } = this.document;
    if (this.leaving === this.namespaces.scope.depth) this.namespaces.leave();
    this.leaving = -2;
    try {
      if (!(this.fast && (this.fastPath as FastPath).scan())) {
        const status = this.nextSlowly();
        if (status !== Status.Node) return status;
      }
      if (node.kind === Kind.Element) this.enterElement();
      else {
        if (node.kind === Kind.EndElement) {
          open.pop();
          this.leaving = open.length;
        }
        node.depth = open.length;
      }
      return Status.Node;
    } catch (error) {
      throw this.fail(error);
    }
  }

  fill(): void {
    if (this.mustWait()) {
      const what = this.input.isCompressed ? "is compressed with gzip, so it" : "is a stream or URL, so it";
      const reason = `This source ${what} must be awaited. Use readAsync(), the other …Async methods, or for await.`;
      throw this.fail(new XmlError("ASYNC_SOURCE", reason, { source: this.document.sourceName }));
    }
    this.pull();
  }

  /** Gives a promise only if there is something to wait for: the source, or the event loop's turn. */
  fillAsync(): Promise<void> | undefined {
    if (this.waiting) throw new XmlError("BAD_CALL", "A read is still under way. Await each call before the next.");
    const pending = this.pull();
    if (!pending) return breathe();
    return new Promise<void>((resolve, reject) => {
      this.waiting = (error) => (error === undefined ? resolve() : reject(error));
      pending.then(breathe).then(resolve, reject);
    }).finally(() => {
      this.waiting = undefined;
    });
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.fast = false;
    this.fastPath?.release();
    this.input.close();
    if (this.onAbort) this.document.options.signal?.removeEventListener("abort", this.onAbort);
    this.waiting?.(this.failure?.error);
  }

  /** Closes the source, and makes this the outcome of the read under way and of every later one. */
  fail(error: unknown): unknown {
    if (!this.closed) this.failure = { error };
    this.close();
    return this.failure ? this.failure.error : error;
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
      if (isPromise(piece)) return piece.then((text) => this.accept(text)).catch((error) => void this.fail(error));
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

  private accept(piece: string | null): void {
    if (this.closed) return;
    const { document, input } = this;
    if (input.contradiction) document.slip("ENCODING_MISMATCH", input.contradiction.slice(0, -1), 0);
    input.contradiction = undefined;
    if (piece === null) {
      document.ended = true;
      return;
    }
    const { locator } = document;
    const offset = locator.end;
    locator.append(piece, Math.min(document.tokenStart, this.tokenizer.earliest()));
    const text = input.decoder?.damaged ? this.withoutBadBytes(piece, offset) : piece;
    // Only the lenient tokenizer leaves part of a piece unread.
    document.text = document.text.slice(document.at) + text;
    document.base += document.at;
    document.at = 0;
    this.fastPath?.load();
  }

  private withoutBadBytes(piece: string, offset: number): string {
    const { document } = this;
    const reason = badBytesReason(this.input.encoding as string);
    if (document.repairs) {
      return piece.replace(BAD_BYTES_PATTERN, (_, at: number) => {
        document.warn("BAD_BYTES", reason, offset + at);
        return "\ufffd";
      });
    }
    const at = piece.search(BAD_BYTES_PATTERN);
    if (at < 0) return piece;
    const cut = this.input.isEnded ? " They are the last ones, so the input may be cut off." : "";
    this.badBytes = document.error("BAD_BYTES", reason + cut, offset + at);
    return piece.slice(0, at);
  }

  private nextSlowly(): Status {
    const { node, tokenizer } = this;
    if (this.failure) throw this.failure.error;
    const planted = this.closed ? undefined : this.planted?.next().value;
    const next = planted ?? (this.closed || this.endsAfterPlanted ? Status.Ended : tokenizer.next());
    if (!planted) this.planted = undefined;
    // A synthetic token keeps the fast path off for one more, so that it need not clear that flag itself.
    const synthetic = typeof next === "object" && next.synthetic;
    this.fast = this.fastPath !== undefined && !this.closed && !planted && !synthetic && tokenizer.idle;
    node.synthetic = synthetic;
    if (typeof next === "object") {
      this.adopt(next);
      return Status.Node;
    }
    node.set(Kind.None, NO_NAME, "");
    node.depth = 0;
    if (next === Status.Ended) this.close();
    return next;
  }

  private adopt(written: Token): void {
    const { node, document } = this;
    const { kind, name, value, attributes, isEmpty, start } =
      written.kind >= Kind.Instruction ? readPrologToken(written, this) : written;
    if (name.length > document.limits.token || value.length > document.limits.token) throw document.limitError("token");
    node.set(kind === Kind.Text && isBlank(value) ? Kind.Whitespace : kind, nameOf(name), value);
    node.isEmpty = isEmpty;
    node.start = start;
    for (const attribute of attributes) {
      if (attribute.value.length > document.limits.token) throw document.limitError("token");
      node.setAttribute(node.attributeCount++, nameOf(attribute.name), attribute.value, attribute.start);
    }
    if (node.kind !== Kind.Whitespace) document.pristine = false;
  }

  private enterElement(): void {
    const { node, document } = this;
    const { open, limits } = document;
    node.depth = open.length;
    if (open.length >= limits.depth) throw document.limitError("depth", node.start);
    if (this.dtd?.hasAttributeRules && !this.planted) this.dtd.applyAttributeRules(node);
    if (node.attributeCount > limits.attributes) throw document.limitError("attributes", node.start);
    if (node.hasNamespacedAttribute || node.name.isNamespaced) this.namespaces.enter(node);
    if (!document.sawRoot) {
      document.sawRoot = true;
      document.pristine = false;
      if (node.name.text.toLowerCase() === "html") document.htmlNamespace = this.namespaceURI;
    }
    if (node.isEmpty) this.leaving = open.length;
    else open.push(node.name);
  }
}
