import { entryAfter } from "../parse/fast/fast-path.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Column, Flag } from "../parse/fast/wasm/layout.ts";
import { Kind } from "../parse/kind.ts";
import { isText } from "../parse/token.ts";
import { WriterTables } from "./copying/literals.ts";
import { type Escaping, UNESCAPED } from "./escapings.ts";

const utf8 = new TextEncoder();

/** Up to these lengths, a loop in JavaScript is faster than a call to native code or WebAssembly. */
const SHORT_VALUE = 96;
const SHORT_STRING = 16;

/** Constant text as UTF-8, in words so that it can be copied four bytes at a time. */
export class Bytes {
  readonly length: number;
  readonly words: Int32Array;

  constructor(text: string) {
    const bytes = utf8.encode(text);
    const view = new DataView(Uint8Array.from([...bytes, 0, 0, 0]).buffer);
    this.length = bytes.length;
    this.words = Int32Array.from({ length: (bytes.length + 3) >> 2 }, (_, at) => view.getInt32(4 * at, true));
  }
}

/** Output that grows at its end. The methods that take an `Escaping` return whether it asks for quotes. */
export class ByteBuffer {
  bytes = Buffer.allocUnsafeSlow(64);
  view = new DataView(this.bytes.buffer);
  /** Decrease it to remove bytes from the end. */
  length = 0;

  /** Valid until more is added. */
  get content(): Uint8Array {
    return new Uint8Array(this.bytes.buffer, 0, this.length);
  }

  /** Empties it, and frees its memory. */
  release(): void {
    this.length = 0;
    this.bytes = Buffer.allocUnsafeSlow(64);
    this.view = new DataView(this.bytes.buffer);
  }

  /** There is always a word of room beyond what was asked for. */
  reserve(more: number): void {
    if (this.length + more + 4 > this.bytes.length) this.grow(this.length + more + 4);
  }

  addByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  addBytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  addConstant({ words, length }: Bytes): void {
    this.reserve(length);
    const { view, length: start } = this;
    for (let at = 0; at < words.length; at++) view.setInt32(start + 4 * at, words[at], true);
    this.length = start + length;
  }

  addText(text: string): void {
    this.reserve(text.length < 2 ** 16 ? 3 * text.length : Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  addString(text: string, escaping: Escaping): boolean {
    const start = this.length;
    if (text.length <= SHORT_STRING && this.addAscii(text, escaping)) return false;
    this.addText(text);
    const { bytes, length } = this;
    const { stops } = escaping;
    let at = escaping === UNESCAPED ? length : start;
    // This byte starts U+FFFE and U+FFFF, and the character that has replaced a lone surrogate.
    while (at < length && stops[bytes[at]] === 0 && bytes[at] !== 0xef) at++;
    if (at === length) return false;
    this.length = start;
    this.addText(escaping.replace(text));
    return escaping.needsQuotes(text);
  }

  /** Returns `false`, and adds nothing, if the text has a character that needs escaping or is not ASCII. */
  private addAscii(text: string, { stops }: Escaping): boolean {
    this.reserve(text.length);
    const { bytes, length } = this;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 127 || stops[code] !== 0) return false;
      bytes[length + at] = code;
    }
    this.length += text.length;
    return true;
  }

  /** Adds the text of a complete element, or the value of another entry, without making a string of it. */
  addEntry(piece: Piece, entry: number, escaping: Escaping): boolean {
    if ((piece.tape[entry] & Flag.KindMask) !== Kind.Element) return this.addValue(piece, entry, escaping);
    let needsQuotes = false;
    for (
      let at = entryAfter(entry, piece.tape[entry]), end = piece.tape[entry + Column.Link] - Column.Size;
      at < end;
      at += Column.Size
    ) {
      if (isText(piece.tape[at] & Flag.KindMask) && this.addValue(piece, at, escaping)) needsQuotes = true;
    }
    return needsQuotes;
  }

  private addValue(piece: Piece, entry: number, escaping: Escaping): boolean {
    const { tape, view: from } = piece;
    const start = tape[entry + Column.ValueStart];
    const size = tape[entry + Column.ValueEnd] - start;
    if ((tape[entry] & (Flag.Escaped | Flag.Default)) !== 0 || size > SHORT_VALUE)
      return this.addEscaped(piece, entry, escaping);
    this.reserve(size);
    const { view, length } = this;
    const { stops } = escaping;
    let found = 0;
    for (let at = 0; at < size; at += 4) {
      let word = from.getInt32(start + at, true);
      view.setInt32(length + at, word, true);
      // The bytes after the value are made to look like part of a multi-byte character, which is never a stop.
      if (size - at < 4) word |= -1 << (8 * (size - at));
      found |= stops[word & 255] | stops[(word >> 8) & 255] | stops[(word >> 16) & 255] | stops[word >>> 24];
    }
    if (found !== 0) return this.addEscaped(piece, entry, escaping);
    this.length = length + size;
    return false;
  }

  private addEscaped(piece: Piece, entry: number, escaping: Escaping): boolean {
    if ((piece.tape[entry] & Flag.Default) !== 0) return this.addString(piece.value(entry), escaping);
    const module = piece.ensureInMemory();
    const result = module.wasm.escapeValue(entry, WriterTables.of(module).addressOf(escaping));
    const start = module.wasm.outputEnd();
    this.addBytes(module.memory.subarray(start, start + (result < 0 ? ~result : result)));
    return result < 0;
  }

  private grow(needed: number): void {
    const { content } = this;
    this.bytes = Buffer.allocUnsafeSlow(Math.max(needed, 2 * this.bytes.length));
    this.bytes.set(content);
    this.view = new DataView(this.bytes.buffer);
  }
}
