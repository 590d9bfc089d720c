import { type Explanation, explain } from "../base/explanation.ts";
import { joinBytes, NO_BYTES } from "./chunks.ts";
import { isWide, MULTI_BYTE } from "./encodings.ts";
import legacy from "./legacy-encodings.cts";
import { optional } from "./platform.ts";

/** Marks invalid bytes in decoded text. It is a lone surrogate, which no encoding produces. */
export const BAD_BYTES = "\udc80";
export const BAD_BYTES_PATTERN = /\p{Cs}/gu;

const REPLACEMENT = "\ufffd";
const STRICT_UTF_8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Decodes chunks of bytes into text. A character may be split across chunks. */
export abstract class Decoder {
  /** Whether any text decoded so far contains `BAD_BYTES`. */
  damaged = false;

  abstract decode(bytes: Uint8Array, last: boolean): string;

  protected mark(loose: string): string {
    if (!loose.includes(REPLACEMENT)) return loose;
    this.damaged = true;
    return loose.replaceAll(REPLACEMENT, BAD_BYTES);
  }
}

/** Buffers an incomplete character at the end of a chunk, so that each call decodes only whole characters. */
abstract class UnicodeDecoder extends Decoder {
  private pending = NO_BYTES;

  decode(chunk: Uint8Array, last: boolean): string {
    const bytes = this.wholeCharacters(chunk, last);
    return bytes.length === 0 ? "" : this.decodeWhole(bytes);
  }

  wholeCharacters(chunk: Uint8Array, last: boolean): Uint8Array {
    const bytes = this.pending.length > 0 ? joinBytes(this.pending, chunk) : chunk;
    const end = last ? bytes.length : this.wholeLength(bytes);
    this.pending = end === bytes.length ? NO_BYTES : Uint8Array.from(bytes.subarray(end));
    return end === bytes.length ? bytes : bytes.subarray(0, end);
  }

  protected abstract wholeLength(bytes: Uint8Array): number;
  abstract decodeWhole(bytes: Uint8Array): string;
}

export class Utf8Decoder extends UnicodeDecoder {
  protected wholeLength(bytes: Uint8Array): number {
    for (let back = 1; back <= 3 && back <= bytes.length; back++) {
      const byte = bytes[bytes.length - back];
      if (byte < 0x80) break;
      if (byte >= 0xc0) return (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) > back ? bytes.length - back : bytes.length;
    }
    return bytes.length;
  }

  decodeWhole(bytes: Uint8Array): string {
    const buffer = optional("buffer");
    if (buffer?.isAscii(bytes))
      return buffer.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    try {
      return STRICT_UTF_8.decode(bytes);
    } catch {
      return this.decodeDamaged(bytes);
    }
  }

  private decodeDamaged(bytes: Uint8Array): string {
    // A U+FFFD that is really in the file is an ordinary character, not a decoding error.
    const loose = new TextDecoder("utf-8", { ignoreBOM: true });
    const parts: string[] = [];
    let start = 0;
    for (let at = 0; at <= bytes.length; at++) {
      if (at < bytes.length && !(bytes[at] === 0xef && bytes[at + 1] === 0xbf && bytes[at + 2] === 0xbd)) continue;
      parts.push(this.mark(loose.decode(bytes.subarray(start, at))));
      start = at + 3;
    }
    return parts.join(REPLACEMENT);
  }
}

class Utf16Decoder extends UnicodeDecoder {
  private readonly strict: TextDecoder;
  /** Which byte of a unit is the high one. */
  private readonly high: number;

  constructor(encoding: string) {
    super();
    this.strict = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    this.high = encoding === "utf-16le" ? 1 : 0;
  }

  protected wholeLength(bytes: Uint8Array): number {
    const even = bytes.length - (bytes.length % 2);
    return (bytes[even - 2 + this.high] & 0xfc) === 0xd8 ? even - 2 : even;
  }

  decodeWhole(bytes: Uint8Array): string {
    try {
      return this.strict.decode(bytes);
    } catch {
      this.damaged = true;
      let text = "";
      for (let at = 0; at + 1 < bytes.length; at += 2) {
        text += String.fromCharCode((bytes[at + this.high] << 8) | bytes[at + 1 - this.high]);
      }
      return text.replace(BAD_BYTES_PATTERN, BAD_BYTES) + (bytes.length % 2 ? BAD_BYTES : "");
    }
  }
}

type Decode = (bytes: Uint8Array, more: boolean) => string;

class LegacyDecoder extends Decoder {
  private readonly loose: Decode;
  /** Only GB18030 can encode U+FFFD, so a second, strict decoder tells a real one from a decoding error. */
  private strict: Decode | undefined = undefined;

  constructor(encoding: string) {
    super();
    if (MULTI_BYTE.has(encoding)) {
      const { createMultibyteDecoder } = legacy.multiByte();
      this.loose = createMultibyteDecoder(encoding, true);
      if (encoding === "gb18030") this.strict = createMultibyteDecoder(encoding);
    } else if (encoding === "us-ascii") {
      this.loose = (bytes) =>
        legacy
          .singleByte()
          .latin1toString(bytes)
          .replace(/[\x80-\xff]/g, REPLACEMENT);
    } else this.loose = legacy.singleByte().createSinglebyteDecoder(encoding, true);
  }

  decode(bytes: Uint8Array, last: boolean): string {
    const text = this.loose(bytes, !last);
    try {
      if (this.strict) return this.strict(bytes, !last);
    } catch {
      this.strict = undefined;
    }
    return this.mark(text);
  }
}

export function decoderFor(encoding: string): Decoder {
  if (encoding === "utf-8") return new Utf8Decoder();
  return isWide(encoding) ? new Utf16Decoder(encoding) : new LegacyDecoder(encoding);
}

export function badBytesReason(encoding: string, areLast = false): Explanation {
  const truncationHint = areLast ? ". They are at the end, so the input may be truncated" : "";
  const example = encoding === "utf-8" ? ', such as "windows-1252",' : "";
  return explain(`These bytes are not valid ${encoding.toUpperCase()}${truncationHint}`, {
    lead: `specify the correct encoding${example} with the option`,
    option: "encoding",
  });
}

/** XML 1.0, §2.11. */
export function normalizeLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}
