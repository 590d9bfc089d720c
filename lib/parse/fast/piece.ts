import { EXCERPT_RADIUS } from "../../base/excerpt.ts";
import type { Chunk } from "../../input/chunks.ts";
import type { Dtd } from "../dtd/dtd.ts";
import { Kind } from "../kind.ts";
import type { TextMetrics } from "../locator.ts";
import type { Name } from "../names.ts";
import { isText } from "../token.ts";
import type { MemoryOwner, WasmModule } from "./module.ts";
import type { Vocabulary } from "./name-table.ts";
import { Column, Finding, Flag, Max } from "./wasm/layout.ts";

/** V8 is ten times slower to create a longer string, so each value of a longer piece is created separately. */
const MAX_SHARED_TEXT_LENGTH = 120 * 1024;

/**
 * A part of the input, as valid UTF-8 with normalized line ends, and its tape. Strings are created only on demand. The
 * data stays in the WebAssembly memory until another piece needs that memory, and is then copied out.
 */
export class Piece implements MemoryOwner {
  /** These may be longer than what is in use. Read them again after any code that may have read another document. */
  bytes: Uint8Array;
  view: DataView;
  tape: Int32Array;
  vocabulary: Vocabulary;
  names: readonly Name[];
  /** How many numbers of the tape are in use, and how deep its elements are nested. */
  used = 0;
  deepest = 0;
  private spans: Int32Array;
  private ascii: string | undefined = undefined;
  private decoded: string | undefined = undefined;
  /** One position, as a byte offset and as a text index. A conversion costs only the distance from this position. */
  private markByte = 0;
  private markIndex = 0;
  /** Which values must be decoded. If the input came as text, all that have no references can be sliced from it. */
  private readonly decodedFlags: number;
  private isLocated = false;
  private readonly lineFeeds: number;
  private readonly textLength: number;

  private constructor(
    readonly module: WasmModule,
    readonly length: number,
    private readonly isAscii: boolean,
    private readonly hasForbidden: boolean,
    private fullText: string | undefined,
  ) {
    this.decodedFlags = fullText === undefined || isAscii ? Flag.Escaped | Flag.NonAscii : Flag.Escaped;
    this.lineFeeds = module.wasm.lineFeedCount();
    this.textLength = length - module.wasm.extraByteCount();
    this.bytes = module.bytes;
    this.view = module.view;
    this.tape = module.tape;
    this.spans = module.spans;
    this.vocabulary = module.names.vocabulary;
    this.names = this.vocabulary.names;
    module.acquire(this);
  }

  /** Joins two chunks. Returns `undefined` if they are too long or invalid; the caller then reads them as text. */
  static of(module: WasmModule, unread: Chunk, chunk: Chunk): Piece | undefined {
    const maxBytes = (part: Chunk): number => (typeof part === "string" ? 3 * part.length : part.length);
    if (maxBytes(unread) + maxBytes(chunk) > Max.Bytes) return undefined;
    module.acquire(undefined);
    let length = 0;
    for (const part of unread.length > 0 ? [unread, chunk] : [chunk]) {
      if (typeof part !== "string") module.bytes.set(part, length);
      length = typeof part === "string" ? module.appendText(part, length) : length + part.length;
      if (length < 0) return undefined;
    }
    const findings = module.wasm.validate(length);
    if (findings & Finding.Invalid) return undefined;
    if (findings & Finding.Controls) length = module.wasm.normalizeLineEnds(length);
    const text = unread.length === 0 && typeof chunk === "string" ? chunk : undefined;
    return new Piece(module, length < 0 ? ~length : length, (findings & Finding.NonAscii) === 0, length < 0, text);
  }

  /** Writes the tape, with the attribute rules of a DTD applied. */
  scan(dtd: Dtd | undefined): void {
    const { wasm, names, rules } = this.ensureInMemory();
    names.makeRoom();
    if (dtd) rules.use(dtd);
    this.decoded = undefined;
    this.isLocated = false;
    this.vocabulary = names.vocabulary;
    this.names = names.vocabulary.names;
    this.used = wasm.scan(this.length, Number(this.hasForbidden), Number(dtd !== undefined));
    this.deepest = wasm.deepest();
  }

  get text(): string {
    if (this.fullText !== undefined) return this.fullText;
    const module = this.ensureInMemory();
    this.fullText = this.isAscii ? this.asciiText() : module.decodedText(module.wasm.decode(0, this.length, 0, 0));
    return this.fullText;
  }

  /** The value of a text, comment, CDATA section or attribute. It keeps the text of the piece alive. */
  value(entry: number): string {
    const { tape } = this;
    if ((tape[entry] & Flag.Default) !== 0)
      return this.vocabulary.defaults.get(tape[entry + Column.ValueStart]) as string;
    if (this.length > MAX_SHARED_TEXT_LENGTH) return this.separateValue(entry);
    if ((tape[entry] & this.decodedFlags) !== 0) return this.decodedValue(entry);
    if (this.decodedFlags === Flag.Escaped) return this.valueInText(entry);
    return (this.ascii ?? this.asciiText()).substring(tape[entry + Column.ValueStart], tape[entry + Column.ValueEnd]);
  }

  /** The value of an attribute, or all the text in a complete element. */
  textOf(entry: number): string {
    if ((this.tape[entry] & Flag.KindMask) !== Kind.Element) return this.value(entry);
    let text = "";
    for (let inner = entry, end = this.tape[entry + Column.Link]; inner < end; inner += Column.Size) {
      if (isText(this.tape[inner] & Flag.KindMask)) text += this.value(inner);
    }
    return text;
  }

  /** The name of a tag or attribute. */
  nameAt(entry: number): Name {
    return this.names[this.tape[entry] >>> Flag.NameShift];
  }

  /** At least as many characters as a complete element has, with its defaults. */
  sizeOf(element: number): number {
    const { tape, vocabulary } = this;
    const end = tape[element + Column.Link];
    const defaults = (vocabulary.longestDefault * (end - element)) / Column.Size;
    return tape[end + Column.Start] - tape[element + Column.Start] + defaults;
  }

  /** The index in `text` of a byte. */
  indexOf(byte: number): number {
    if (this.isAscii) return byte;
    const { wasm } = this.ensureInMemory();
    if (this.length - byte < byte - this.markByte) {
      this.markByte = this.length;
      this.markIndex = this.textLength;
    }
    const { markByte } = this;
    this.markIndex += byte < markByte ? -wasm.countUnits(byte, markByte) : wasm.countUnits(markByte, byte);
    this.markByte = byte;
    return this.markIndex;
  }

  /** The byte of an index in `text`. */
  byteOf(index: number): number {
    if (this.isAscii) return index;
    if (index < this.markIndex) this.markByte = this.markIndex = 0;
    while (this.markIndex < index) {
      const lead = this.bytes[this.markByte];
      this.markByte += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
      this.markIndex += lead < 0xf0 ? 1 : 2;
    }
    return this.markByte;
  }

  /** Measures the bytes before `end` for the locator. */
  measure(end: number): TextMetrics {
    const module = this.ensureInMemory();
    const length = this.indexOf(end);
    const lineFeeds = this.lineFeeds - module.wasm.countLineFeeds(end, this.length);
    const lineStart = lineFeeds === 0 ? 0 : this.indexOf(this.bytes.lastIndexOf(10, end - 1) + 1);
    let start = Math.max(0, end - 3 * EXCERPT_RADIUS - 3);
    while (start < end && (this.bytes[start] & 0xc0) === 0x80) start++;
    return { length, lineFeeds, lineStart, tail: module.decodedText(module.wasm.decode(start, end, 0, 0)) };
  }

  /** Makes sure that the data is in the WebAssembly's memory. */
  ensureInMemory(): WasmModule {
    const { module } = this;
    if (module.acquire(this)) return module;
    module.bytes.set(this.bytes);
    module.tape.set(this.tape);
    if (this.hasSpans) module.spans.set(this.spans);
    this.bytes = module.bytes;
    this.view = module.view;
    this.tape = module.tape;
    this.spans = module.spans;
    return module;
  }

  evict(): void {
    // Values are read a word at a time, so the last one needs some bytes after it.
    this.bytes = this.bytes.slice(0, this.length + 4);
    this.view = new DataView(this.bytes.buffer);
    this.tape = this.tape.slice(0, this.used);
    if (this.hasSpans) this.spans = this.spans.slice(0, this.used / 2);
  }

  /** After this the piece may not be used. */
  discard(): void {
    this.module.release(this);
  }

  private get hasSpans(): boolean {
    return this.isLocated || this.decoded !== undefined;
  }

  private separateValue(entry: number): string {
    const { tape, bytes } = this;
    const type = tape[entry];
    const start = tape[entry + Column.ValueStart];
    const end = tape[entry + Column.ValueEnd];
    if ((type & (Flag.Escaped | Flag.NonAscii)) !== 0) {
      const module = this.ensureInMemory();
      return module.decodedText(module.wasm.decode(start, end, 0, type));
    }
    if (end - start > 8) return this.ensureInMemory().asciiText(start, end);
    let text = "";
    for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at]);
    return text;
  }

  private valueInText(entry: number): string {
    if (!this.isLocated) {
      this.ensureInMemory().wasm.locateValues(this.used);
      this.isLocated = true;
    }
    return (this.fullText as string).substring(this.spans[entry >> 1], this.spans[(entry >> 1) + 1]);
  }

  private asciiText(): string {
    this.ascii ??= (this.isAscii ? this.fullText : undefined) ?? this.ensureInMemory().asciiText(0, this.length);
    return this.ascii;
  }

  private decodedValue(entry: number): string {
    if (this.decoded === undefined) {
      const module = this.ensureInMemory();
      this.spans = module.spans;
      this.decoded = module.decodedText(module.wasm.decodeValues(this.used, this.decodedFlags));
    }
    return this.decoded.substring(this.spans[entry >> 1], this.spans[(entry >> 1) + 1]);
  }
}
