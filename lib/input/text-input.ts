import { XmlError, type XmlErrorCode } from "../base/errors.ts";
import { type Explanation, explain } from "../base/explanation.ts";
import { type Limits, limitReason } from "../base/limits.ts";
import { isPromise, type MaybePromise } from "../base/maybe-promise.ts";
import { type Chunk, type Chunks, LARGE_PIECE_SIZE, lengthToLastTag, NO_BYTES, PIECE_SIZE } from "./chunks.ts";
import { type Decoder, decoderFor, normalizeLineEnds, Utf8Decoder } from "./decoder.ts";
import { detectEncoding } from "./detect-encoding.ts";
import { MULTI_BYTE } from "./encodings.ts";
import { Layers } from "./layers.ts";
import type { ReaderOptions } from "./options.ts";

const FIRST_PIECE_SIZE = 4096;

const SECOND_MARK: [XmlErrorCode, Explanation] = [
  "OUTSIDE_ROOT",
  explain("The input starts with more than one byte-order mark", "remove all but the first"),
];

/**
 * Reads a source as decompressed pieces of whole characters. A piece is at most about `PIECE_SIZE` long, and may be
 * empty. UTF-8 stays as bytes, not yet validated. Other encodings become text with normalized line endings. A CRLF is
 * never split between pieces.
 */
export class TextInput {
  /** Set once it is known, and only for a source of bytes. */
  encoding: string | undefined = undefined;
  private readonly findings: [XmlErrorCode, Explanation][] = [];
  private decoder: Decoder | undefined = undefined;
  readonly layers: Layers;
  private rest: Chunk = "";
  private highSurrogate = "";
  private afterReturn = false;
  private atStart = true;
  private marks = 0;
  private bytesTaken = 0;
  isEnded = false;
  /** Set by a reader that leaves most of the input as bytes. */
  prefersLargePieces = false;
  /**
   * Receives each piece with its original line endings, and any UTF-8 byte-order mark. Bytes are valid only during the
   * call.
   */
  tap: ((piece: Chunk) => void) | undefined = undefined;

  /** `encoding` is given for a source that starts in the middle of a file. */
  constructor(
    source: Chunks,
    private readonly options: ReaderOptions,
    private readonly limits: Limits,
    encoding?: string,
  ) {
    source.readerOptions = options;
    this.layers = new Layers(source, options);
    if (encoding !== undefined) this.setEncoding(encoding);
  }

  /** Whether any text decoded so far contains `BAD_BYTES`. */
  get isDamaged(): boolean {
    return this.decoder?.damaged ?? false;
  }

  /** Returns and clears the errors found in the first bytes. Each is unambiguous, so it can be tolerated. */
  takeTolerableErrors(): [XmlErrorCode, Explanation][] {
    return this.findings.splice(0);
  }

  /** Decodes a piece that was returned as bytes. */
  readonly decode = (bytes: Uint8Array): string =>
    normalizeLineEnds((this.decoder instanceof Utf8Decoder ? this.decoder : new Utf8Decoder()).decodeWhole(bytes));

  /** Whether the next `read` is known to return a promise. The first also does if the source is compressed. */
  waits(): boolean {
    return this.rest.length === 0 && !this.isEnded && this.layers.waits();
  }

  /** The source, or the member of it that is being read. */
  get source(): Chunks {
    return this.layers.document;
  }

  /** Whether the next `read` returns more of the source's last chunk. */
  get hasRest(): boolean {
    return this.rest.length > 0;
  }

  private setEncoding(encoding: string): void {
    this.encoding = encoding;
    this.decoder = decoderFor(encoding);
    this.atStart = false;
  }

  /** The next piece, or `null` at the end. */
  read(): MaybePromise<Chunk | null> {
    if (this.rest.length > 0) return this.nextPiece();
    if (this.isEnded) return null;
    const chunk = this.decoder ? this.layers.next() : this.layers.readHead();
    return isPromise(chunk) ? chunk.then((next) => this.accept(next)) : this.accept(chunk);
  }

  close(): void {
    this.layers.close();
  }

  private accept(chunk: Chunk | null): Chunk {
    if (chunk === null) return this.finish();
    if (typeof chunk === "string" || this.decoder) this.rest = chunk;
    else if (chunk.length > 0) this.rest = this.begin(chunk);
    else return chunk;
    return this.nextPiece();
  }

  /** Chooses the decoder, and returns the bytes after any byte-order mark. */
  private begin(head: Uint8Array): Uint8Array {
    const { name, charset } = this.source;
    const { mode } = this.options;
    const override = this.options.encoding ?? undefined;
    const { encoding, skip, contradiction, hasSecondMark } = detectEncoding(head, {
      name,
      override,
      charset,
      html: mode === "html",
    });
    this.setEncoding(encoding);
    if (hasSecondMark) this.findings.push(SECOND_MARK);
    if (contradiction) this.findings.push(["ENCODING_MISMATCH", contradiction]);
    if (encoding === "utf-8") this.tap?.(head.subarray(0, skip));
    this.bytesTaken += skip;
    return head.subarray(skip);
  }

  private finish(): Chunk {
    this.isEnded = true;
    return this.highSurrogate + (this.decoder?.decode(NO_BYTES, true) ?? "");
  }

  private nextPiece(): Chunk {
    const { rest, limits, source } = this;
    const isUtf8 = this.decoder instanceof Utf8Decoder;
    // The text of these encodings takes twice the memory of their bytes.
    const usual = MULTI_BYTE.has(this.encoding as string) ? PIECE_SIZE / 2 : PIECE_SIZE;
    const maxSize = isUtf8 && this.prefersLargePieces ? LARGE_PIECE_SIZE : usual;
    source.wantedSize = Math.max(maxSize, PIECE_SIZE);
    // The first pieces are short, so that V8 has seen a piece end before it compiles the loop that reads them.
    const wanted = Math.min(maxSize, Math.max(FIRST_PIECE_SIZE, this.bytesTaken));
    const whole = rest.length > wanted ? lengthToLastTag(rest, wanted) : rest.length;
    const size = Math.min(whole, Math.floor(limits.bytes) - this.bytesTaken);
    if (size <= 0 && rest.length > 0)
      throw new XmlError("LIMIT", limitReason("bytes", limits), { source: source.name });
    this.bytesTaken += size;
    this.options.onProgress?.(this.layers.progress(this.bytesTaken));
    if (typeof rest === "string") {
      this.rest = rest.slice(size);
      return this.normalize(this.wholeCharacters(rest.slice(0, size)));
    }
    this.rest = size === rest.length ? "" : rest.subarray(size);
    const bytes = size === rest.length ? rest : rest.subarray(0, size);
    const decoder = this.decoder as Decoder;
    if (isUtf8) return this.withoutSplitLineEnd((decoder as Utf8Decoder).wholeCharacters(bytes, false));
    return this.normalize(decoder.decode(bytes, false));
  }

  private withoutSplitLineEnd(piece: Uint8Array): Uint8Array {
    if (piece.length === 0) return piece;
    this.tap?.(piece);
    const bytes = this.afterReturn && piece[0] === 10 ? piece.subarray(1) : piece;
    this.afterReturn = piece[piece.length - 1] === 13;
    return bytes;
  }

  private wholeCharacters(piece: string): string {
    let text = this.highSurrogate + piece;
    for (; this.atStart && text.charCodeAt(0) === 0xfeff; text = text.slice(1)) {
      if (++this.marks === 2) this.findings.push(SECOND_MARK);
    }
    if (text !== "") this.atStart = false;
    const splitsPair = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.highSurrogate = splitsPair ? text.slice(-1) : "";
    return splitsPair ? text.slice(0, -1) : text;
  }

  private normalize(piece: string): string {
    if (piece === "") return piece;
    this.tap?.(piece);
    const text = this.afterReturn && piece.charCodeAt(0) === 10 ? piece.slice(1) : piece;
    this.afterReturn = piece.charCodeAt(piece.length - 1) === 13;
    return normalizeLineEnds(text);
  }
}
