import { XmlError } from "../base/errors.ts";
import { joinBytes } from "../input/chunks.ts";
import { isWide, MULTI_BYTE } from "../input/encodings.ts";
import { decodeWhole } from "../input/external.ts";
import legacy from "../input/legacy-encodings.cts";

function encoderFor(encoding: string): (text: string) => Uint8Array {
  if (encoding === "utf-8") return (text) => Buffer.from(text);
  if (encoding === "utf-16le") return (text) => Buffer.from(text, "utf16le");
  if (encoding === "utf-16be") return (text) => Buffer.from(text, "utf16le").swap16();
  if (MULTI_BYTE.has(encoding)) return legacy.multiByte().createMultibyteEncoder(encoding);
  return legacy.singleByte().createSinglebyteEncoder(encoding === "us-ascii" ? "iso-8859-1" : encoding);
}

/** A file's decoded text, and the means to encode it again. */
export class FileEncoding {
  readonly text: string;
  private readonly encoding: string;
  private readonly mark: Uint8Array;
  private readonly encoder: (text: string) => Uint8Array;

  constructor(
    private readonly bytes: Uint8Array,
    name: string,
  ) {
    const { text, encoding, skip } = decodeWhole(bytes, { name });
    this.text = text;
    this.encoding = encoding;
    this.mark = bytes.subarray(0, skip);
    this.encoder = encoderFor(encoding);
  }

  hasSameBytes(bytes: Uint8Array): boolean {
    return Buffer.compare(bytes, this.bytes) === 0;
  }

  /**
   * Some legacy encodings have two byte sequences for one character. Saving such a file would change bytes outside the
   * edit.
   */
  checkRoundTrip(name: string): void {
    if (!MULTI_BYTE.has(this.encoding)) return;
    try {
      if (this.hasSameBytes(this.encode(this.text))) return;
    } catch {
      // A character that can be decoded but not encoded causes the same error.
    }
    throw new XmlError(
      "EDIT",
      `"${name}" cannot be written back byte for byte in ${this.encoding}. Convert it to UTF-8.`,
    );
  }

  encode(text: string): Uint8Array {
    return joinBytes(this.mark, this.encoder(text));
  }

  /** Replaces each character that the encoding lacks with a character reference. */
  withReferences(text: string): string {
    if (this.encoding === "utf-8" || isWide(this.encoding)) return text;
    return text.replace(/[^\0-\x7f]/gu, (character) =>
      this.has(character) ? character : `&#${character.codePointAt(0)};`,
    );
  }

  /** Some encoders substitute a similar character for one that they lack, so the result is decoded and compared. */
  private has(character: string): boolean {
    try {
      return (
        decodeWhole(this.encoder(`<a> ${character}`), { name: "", override: this.encoding }).text === `<a> ${character}`
      );
    } catch {
      return false;
    }
  }
}
