import { XmlError } from "../base/errors.ts";
import { breathe } from "../base/event-loop.ts";
import { resolveLimits } from "../base/limits.ts";
import { isPromise } from "../base/maybe-promise.ts";
import { isBlank } from "../base/strings.ts";
import type { Chunks } from "../input/chunks.ts";
import { BAD_BYTES_PATTERN, badBytesReason } from "../input/decoder.ts";
import { checkOptions, type ReaderOptions, type XmlSource } from "../input/options.ts";
import { openSource } from "../input/source.ts";
import { TextInput } from "../input/text-input.ts";
import { CurrentNode } from "./current-node.ts";
import { DocumentState } from "./document.ts";
import { Dtd } from "./dtd/dtd.ts";
import { Expander } from "./expander.ts";
import { FastPath } from "./fast-path.ts";
import { HtmlTokenizer } from "./html-tokenizer.ts";
import { Kind } from "./kind.ts";
import { LenientTokenizer } from "./lenient/tokenizer.ts";
import { NO_NAME, nameOf } from "./names.ts";
import type { Namespaces } from "./namespaces.ts";
import { Nesting } from "./nesting.ts";
import { readPrologToken } from "./prolog.ts";
import { SaxesTokenizer } from "./saxes-tokenizer.ts";
import { sharedIndexer } from "./tape/indexer.ts";
import { Status, type Token } from "./token.ts";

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
  dtd: Dtd | undefined = undefined;

  private planted: Iterator<Token, undefined> | undefined = undefined;
  private endsAfterPlanted = false;
  private readonly nesting: Nesting;
  private readonly tokenizer: Expander;
  private readonly fastPath: FastPath | undefined;
  /** Whether the next token may go to the fast path. */
  private fast = false;
  private closed = false;
  private failure: { error: unknown } | undefined = undefined;
  /** Bad bytes that lie right after the piece in hand. */
  private badBytes: XmlError | undefined = undefined;
  private waiting: ((error: unknown) => void) | undefined = undefined;
  private onAbort: (() => void) | undefined = undefined;

  constructor(source: XmlSource | Chunks, options: ParserOptions = {}) {
    checkOptions(options);
    const limits = resolveLimits(options.limits);
    this.input = new TextInput(openSource(source), options, limits);
    const document = new DocumentState(this.input.source.name, options, limits);
    const dtd = (): Dtd => (this.dtd ??= new Dtd(document, this.input.source.location));
    const Lexer = document.mode === "html" ? HtmlTokenizer : document.repairs ? LenientTokenizer : SaxesTokenizer;
    this.document = document;
    this.nesting = new Nesting(document, this.node);
    this.namespaces = this.nesting.namespaces;
    this.tokenizer = new Expander(document, new Lexer(document, dtd), dtd);
    const indexer = options.fastPath !== false && document.mode !== "html" && sharedIndexer();
    if (indexer) this.fastPath = new FastPath(indexer, document, this.node, this.nesting);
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
    try {
      return this.fast && (this.fastPath as FastPath).scan() ? Status.Node : this.nextSlowly();
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** Passes over as much as is quick to check of the content of the open element at this depth, giving no nodes. */
  hurryThrough(depth: number): void {
    if (this.fast && !this.nesting.rules && !this.document.repairs) this.fastPath?.hurryThrough(depth);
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
    for (const [code, reason] of input.findings.splice(0)) document.tolerate(code, reason, 0);
    if (piece === null) {
      document.ended = true;
      return;
    }
    const { locator } = document;
    const offset = locator.end;
    locator.append(piece, Math.min(document.tokenStart, this.tokenizer.earliest()));
    const text = input.decoder?.damaged ? this.withoutBadBytes(piece, offset) : piece;
    // Only the lenient tokenizer leaves part of a piece unread.
    const unread = document.text.slice(document.at);
    document.text = unread + text;
    document.base += document.at;
    document.at = 0;
    const lineFeeds = this.fastPath?.load();
    if (unread === "" && lineFeeds !== undefined) locator.noteLineFeeds(lineFeeds, text.length);
  }

  private withoutBadBytes(piece: string, offset: number): string {
    const { document } = this;
    const reason = badBytesReason(this.input.encoding as string, this.input.isEnded && !document.repairs);
    if (document.repairs) {
      return piece.replace(BAD_BYTES_PATTERN, (_, at: number) => {
        document.warn("BAD_BYTES", reason, offset + at);
        return "\ufffd";
      });
    }
    const at = piece.search(BAD_BYTES_PATTERN);
    if (at < 0) return piece;
    this.badBytes = document.error("BAD_BYTES", reason, offset + at);
    return piece.slice(0, at);
  }

  private nextSlowly(): Status {
    const { node, tokenizer, nesting } = this;
    if (nesting.isLeaving) nesting.leave();
    if (this.failure) throw this.failure.error;
    const planted = this.closed ? undefined : this.planted?.next().value;
    const next = planted ?? (this.closed || this.endsAfterPlanted ? Status.Ended : tokenizer.next());
    if (!planted) this.planted = undefined;
    // A synthetic token keeps the fast path off for one more, so that it need not clear that flag itself.
    const synthetic = typeof next === "object" && next.synthetic;
    this.fast = this.fastPath !== undefined && !this.closed && !planted && !synthetic && tokenizer.idle;
    if (this.fast) this.fastPath?.catchUp();
    node.synthetic = synthetic;
    if (typeof next === "object") {
      this.adopt(next);
      nesting.place();
      this.useRules();
      return Status.Node;
    }
    this.useRules();
    node.set(Kind.None, NO_NAME, "");
    node.depth = 0;
    if (next === Status.Ended) this.close();
    return next;
  }

  /** Planted tokens have had the DTD's rules applied already. */
  private useRules(): void {
    this.nesting.rules = !this.planted && this.dtd?.hasAttributeRules ? this.dtd : undefined;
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
      node.addAttribute(nameOf(attribute.name), attribute.value, attribute.start);
    }
    if (node.kind !== Kind.Whitespace) document.pristine = false;
  }
}
