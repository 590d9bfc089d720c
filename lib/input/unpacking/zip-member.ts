import { setImmediate } from "node:timers/promises";
import { crc32, createInflateRaw, inflateRawSync } from "node:zlib";
import { codeOf, messageOf, XmlError } from "../../base/errors.ts";
import type { MaybePromise } from "../../base/maybe-promise.ts";
import { Chunks, LARGE_PIECE_SIZE, NO_BYTES } from "../chunks.ts";
import { ZlibReader } from "../zlib-reader.ts";
import { NEEDS_SEVEN_ZIP } from "./seven-zip-errors.ts";
import type { ZipEntry, ZipFile } from "./zip-file.ts";

const STORED = 0;
const DEFLATE = 8;
const OTHER_METHODS: Record<number, string> = {
  1: "Shrink",
  6: "Implode",
  9: "Deflate64",
  12: "bzip2",
  14: "LZMA",
  20: "zstd",
  93: "zstd",
  95: "xz",
  98: "PPMd",
};
const HEADER_SIZE = 30;
const HEADER_SIGNATURE = 0x04034b50;
const TOO_LONG = "it is longer than its recorded size";

export const needsSevenZip = ({ method }: ZipEntry): boolean => method !== STORED && method !== DEFLATE;

/** One read of a zip member: locates its compressed bytes, and verifies the decompressed result. */
export class ZipData {
  readonly source: string;
  readonly isDeflated: boolean;
  compressedBytesRead = 0;
  private start: number | undefined;
  private size = 0;
  private checksum = 0;

  constructor(
    private readonly file: ZipFile,
    readonly entry: ZipEntry,
  ) {
    this.source = `${file.source}/${entry.name}`;
    this.isDeflated = entry.method === DEFLATE;
  }

  /** The next compressed bytes, or `null` at their end. Later reads do not overwrite them. */
  readCompressed(maxBytes = LARGE_PIECE_SIZE): Uint8Array | null {
    this.start ??= this.findStart();
    const length = Math.min(maxBytes, this.entry.compressedSize - this.compressedBytesRead);
    if (length === 0) return null;
    const bytes = this.file.read(this.start + this.compressedBytesRead, length);
    if (bytes.length < length) throw this.corruptDataError("the file ends inside it");
    this.compressedBytesRead += length;
    return bytes;
  }

  /** Decompresses and verifies the member in one step. The output is bounded by the recorded size. */
  readWhole(): Uint8Array {
    const { size, compressedSize } = this.entry;
    let bytes = this.readCompressed(compressedSize);
    if (bytes && this.isDeflated) {
      try {
        // With one spare byte, zlib needs no second buffer to find the end.
        bytes = inflateRawSync(bytes, { chunkSize: Math.max(64, size + 1), maxOutputLength: size + 1 });
      } catch (error) {
        throw this.corruptDataError(codeOf(error) === "ERR_BUFFER_TOO_LARGE" ? TOO_LONG : messageOf(error), error);
      }
    }
    if (bytes?.length) this.count(bytes);
    this.checkEnd();
    return bytes ?? NO_BYTES;
  }

  /** Adds decompressed bytes to the size and the checksum. */
  count(bytes: Uint8Array): void {
    this.size += bytes.length;
    if (this.size > this.entry.size) throw this.corruptDataError(TOO_LONG);
    this.checksum = crc32(bytes, this.checksum);
  }

  checkEnd(): void {
    if (this.size < this.entry.size) throw this.corruptDataError("it is shorter than its recorded size");
    if (this.checksum !== this.entry.checksum) throw this.corruptDataError("its CRC-32 checksum is wrong");
  }

  corruptDataError(detail: string, cause?: unknown): XmlError {
    return this.error(`This zip member is truncated or corrupt (${detail}). Download or copy the file again.`, cause);
  }

  private error(reason: string, cause?: unknown): XmlError {
    return new XmlError("COMPRESSION", reason, { source: this.source }, cause);
  }

  /** Only lengths are taken from the local header: with a data descriptor, its sizes and checksum are zero. */
  private findStart(): number {
    const { isEncrypted, method, headerStart } = this.entry;
    if (isEncrypted) throw this.error("This zip member is encrypted with a password. Extract it first.");
    if (needsSevenZip(this.entry)) {
      const name = OTHER_METHODS[method] ?? `method ${method}`;
      throw this.error(`This zip member is compressed with ${name}. Reading it ${NEEDS_SEVEN_ZIP}`);
    }
    const header = this.file.read(headerStart, HEADER_SIZE);
    if (header.length < HEADER_SIZE || header.readUInt32LE(0) !== HEADER_SIGNATURE) {
      throw this.corruptDataError("its header is missing");
    }
    return headerStart + HEADER_SIZE + header.readUInt16LE(26) + header.readUInt16LE(28);
  }
}

/** The bytes of a zip member. A small member is returned synchronously, as one chunk. */
export class ZipChunks extends Chunks {
  private readonly isLarge: boolean;
  private inflater: ZlibReader | undefined;
  private isClosed = false;

  constructor(readonly data: ZipData) {
    super();
    const { size, compressedSize } = data.entry;
    this.name = data.source;
    this.totalBytes = size;
    this.isLarge = Math.max(size, compressedSize) > LARGE_PIECE_SIZE;
  }

  waits(): boolean {
    return this.isLarge;
  }

  next(): MaybePromise<Uint8Array | null> {
    if (this.isLarge) return this.nextOfLarge();
    if (this.isClosed) return null;
    this.close();
    const bytes = this.data.readWhole();
    return bytes.length > 0 ? bytes : null;
  }

  close(): void {
    this.isClosed = true;
    this.inflater?.close();
  }

  private async nextOfLarge(): Promise<Uint8Array | null> {
    if (this.isClosed) return null;
    try {
      const bytes = await (this.data.isDeflated ? this.nextInflated() : this.nextStored());
      if (this.isClosed) return null;
      if (bytes) this.data.count(bytes);
      else this.data.checkEnd();
      return bytes;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private nextInflated(): Promise<Uint8Array | null> {
    this.inflater ??= new ZlibReader(createInflateRaw({ chunkSize: LARGE_PIECE_SIZE }), {
      pull: () => this.data.readCompressed(),
      corruptError: (cause) => this.data.corruptDataError(messageOf(cause), cause),
      readsAhead: true,
    });
    return this.inflater.next();
  }

  private async nextStored(): Promise<Uint8Array | null> {
    // The read is synchronous, so this lets timers and abort signals run.
    await setImmediate();
    return this.isClosed ? null : this.data.readCompressed();
  }
}
