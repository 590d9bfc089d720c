import { type Chunk, LARGE_PIECE_SIZE, PIECE_SIZE } from "../input/chunks.ts";
import type { WasmModule } from "./fast/module.ts";
import { Piece } from "./fast/piece.ts";
import { Max } from "./fast/wasm/layout.ts";
import { Locator, type Position } from "./locator.ts";

/** How many bytes may be rescanned for each new byte. This keeps the work linear for any chunk sizes. */
const RESCANS_PER_BYTE = 3;

/** Where in a file the input starts. */
export interface Origin extends Position {
  start: number;
}

/**
 * The input that is being read, and the single reading position in it. The fast path reads bytes and the tokenizers
 * read text; one is converted to the other only on demand. Offsets in the document count UTF-16 code units.
 */
export class InputWindow {
  readonly locator: Locator;
  private current: Piece | undefined = undefined;
  /** The input, when it is not stored as a `Piece`. */
  private plainText = "";
  /** The position as an index in the text and as a byte offset. Either may be -1, which means not yet computed. */
  private index = 0;
  private byte = -1;
  private start: number;
  private token: number | undefined = undefined;
  private isLast = false;
  private rescanBudget = PIECE_SIZE;
  private isBlocked = false;

  /** Without a module, all input is stored as text. */
  constructor(
    private readonly module: WasmModule | null,
    origin: Origin = { start: 0, line: 1, column: 1 },
  ) {
    this.start = origin.start;
    this.locator = new Locator(this, origin.start, origin);
  }

  get piece(): Piece | undefined {
    return this.current;
  }

  get text(): string {
    return this.current ? this.current.text : this.plainText;
  }

  /** The offset of the text's first character. */
  get base(): number {
    return this.start;
  }

  /** The index of the next character in the text. */
  get at(): number {
    if (this.index < 0) this.index = (this.current as Piece).indexOf(this.byte);
    return this.index;
  }

  /** The next byte of the piece. */
  get byteAt(): number {
    if (this.byte < 0) this.byte = (this.current as Piece).byteOf(this.index);
    return this.byte;
  }

  /** The offset of the next character. */
  get offset(): number {
    return this.start + this.at;
  }

  /** Where the token that a tokenizer is reading, or has just read, starts. */
  get tokenStart(): number {
    return this.token ?? this.offset;
  }

  /** Whether no input will follow. */
  get ended(): boolean {
    return this.isLast;
  }

  get isConsumed(): boolean {
    return this.current && this.index < 0 ? this.byte === this.current.length : this.index >= this.text.length;
  }

  moveTo(index: number): void {
    this.index = index;
    this.byte = -1;
  }

  /** Moves to a position between two tokens. */
  moveToByte(byte: number): void {
    this.byte = byte;
    this.index = -1;
    this.token = undefined;
  }

  beginToken(offset = this.offset): void {
    this.token = offset;
  }

  end(): void {
    this.isLast = true;
  }

  /** No input can follow, though the document has not ended. */
  expectNoMore(): void {
    this.isBlocked = true;
  }

  /** Whether the piece from this byte on can be left unread, to be scanned again with the input that follows. */
  canKeepFrom(byte: number): boolean {
    const kept = (this.current as Piece).length - byte;
    return !this.isLast && !this.isBlocked && kept <= this.rescanBudget && kept <= Max.Bytes - LARGE_PIECE_SIZE - 4;
  }

  /**
   * Drops what has been read, and appends a chunk of complete characters to the rest. Nothing before `earliest` or the
   * current token can be located afterwards. `decode` is called for bytes that cannot be stored as a `Piece`.
   */
  load(chunk: Chunk, earliest: number, decode: (bytes: Uint8Array) => string): void {
    const { current, locator, module } = this;
    const next = this.offset;
    const needed = Math.min(this.tokenStart, earliest);
    if (current && needed >= next) locator.advanceByMetrics(current.measure(this.byteAt));
    else locator.advanceKeepingText(next, Math.min(needed, next));
    const unread = current ? current.bytes.slice(this.byteAt, current.length) : this.plainText.slice(this.at);
    current?.discard();
    this.rescanBudget = Math.min(this.rescanBudget + RESCANS_PER_BYTE * chunk.length, RESCANS_PER_BYTE * Max.Bytes);
    this.current = module && unread.length <= this.rescanBudget ? Piece.of(module, unread, chunk) : undefined;
    const asText = (part: Chunk): string => (typeof part === "string" ? part : decode(part));
    if (this.current) this.rescanBudget -= unread.length;
    this.plainText = this.current ? "" : asText(unread) + asText(chunk);
    this.start = next;
    this.index = this.byte = 0;
  }

  /** Replaces input that has just been loaded as text. */
  replaceText(text: string): void {
    this.current = this.module ? Piece.of(this.module, "", text) : undefined;
    this.plainText = this.current ? "" : text;
  }

  /** Releases the input. Nothing in it can be located afterwards. */
  discard(): void {
    this.current?.discard();
  }
}
