import type { Gunzip } from "node:zlib";
import { messageOf, XmlError } from "../base/errors.ts";
import { ByteReader } from "./byte-reader.ts";
import { type Chunk, Chunks, PIECE_SIZE } from "./chunks.ts";
import { corruptDataError, type PullBytes } from "./compression.ts";
import type { ReaderOptions } from "./options.ts";
import { node, optional } from "./platform.ts";
import { StreamChunks } from "./stream-chunks.ts";
import { ZlibReader } from "./zlib-reader.ts";

const SIGNATURE = [0x1f, 0x8b];
const DEFLATE = 8;
const STREAM_START = Uint8Array.of(...SIGNATURE, DEFLATE);
const MAX_BATCH_OUTPUT = 4 * 2 ** 20;
const FLAG = { headerChecksum: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };

/** What `gunzipSync` returns with the option `info`. */
interface BatchResult {
  buffer: Uint8Array;
  engine: Gunzip;
}

function corruptGzipError(detail: string, source: string, cause?: unknown): XmlError {
  return corruptDataError("gzip", detail || "no detail", source, cause);
}

/**
 * Reads the header and trailer of each gzip stream (RFC 1952) around zlib's inflater. If other data follows the last
 * stream, Node's `Gunzip` fails and drops the end of its output.
 */
class GzipChunks extends Chunks {
  private readonly input: ByteReader;
  private readonly output = this.streams();
  private inflater: ZlibReader | undefined;
  private failure: { error: unknown } | undefined;
  private isClosed = false;
  /** The position in the input before which no batch is tried, because one has failed there. */
  private nextBatchStart = 0;

  constructor(
    pull: PullBytes,
    private readonly onWarning: ReaderOptions["onWarning"],
  ) {
    super();
    this.input = new ByteReader(pull, () => corruptGzipError("unexpected end of file", this.name));
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    if (this.failure) throw this.failure.error;
    try {
      return (await this.output.next()).value ?? null;
    } catch (error) {
      if (this.isClosed) return null;
      this.failure = { error };
      throw error;
    }
  }

  close(): void {
    this.isClosed = true;
    this.input.close();
    this.inflater?.close();
  }

  private async *streams(): AsyncGenerator<Uint8Array, void> {
    const { crc32, createInflateRaw } = node("zlib");
    while (await this.findStream()) {
      await this.skipHeader();
      let checksum = 0;
      let size = 0;
      this.inflater = new ZlibReader(createInflateRaw({ chunkSize: 2 * PIECE_SIZE }), {
        pull: () => this.input.takeAny(),
        corruptError: (cause) => corruptGzipError(messageOf(cause), this.name, cause),
      });
      for (let bytes = await this.inflater.next(); bytes; bytes = await this.inflater.next()) {
        checksum = crc32(bytes, checksum);
        size += bytes.length;
        yield bytes;
      }
      this.input.buffered = this.inflater.unused;
      this.inflater.close();
      const trailer = await this.input.take(8);
      if (trailer.readUInt32LE(0) !== checksum || trailer.readUInt32LE(4) !== size % 2 ** 32)
        throw corruptGzipError("its checksum or length is wrong", this.name);
      for (let bytes = this.inflateBatch(); bytes; bytes = this.inflateBatch()) if (bytes.length > 0) yield bytes;
    }
  }

  /**
   * Inflates the complete streams in the buffered input with one call, since a `ZlibReader` costs far more than a small
   * stream does. The last signature is only a guess at where they end, so on any failure this consumes nothing.
   */
  private inflateBatch(): Uint8Array | undefined {
    const { input } = this;
    const { buffer, byteOffset, length } = input.buffered;
    if (input.position < this.nextBatchStart || input.buffered[0] !== SIGNATURE[0]) return undefined;
    const bytes = Buffer.from(buffer, byteOffset, Math.min(length, PIECE_SIZE));
    const end = bytes.lastIndexOf(STREAM_START);
    if (end <= 0) return undefined;
    try {
      const options = { info: true, maxOutputLength: MAX_BATCH_OUTPUT };
      const result = node("zlib").gunzipSync(bytes.subarray(0, end), options) as unknown as BatchResult;
      // It stops early at zero padding.
      input.buffered = input.buffered.subarray(result.engine.bytesWritten);
      return result.buffer;
    } catch {
      this.nextBatchStart = input.position + end;
      return undefined;
    }
  }

  /** Consumes the signature of a stream, or else all the remaining input. */
  private async findStream(): Promise<boolean> {
    const { input } = this;
    if (!(await input.hasMore())) return false;
    let hasData = input.buffered[0] !== 0;
    if (input.buffered[0] === SIGNATURE[0] && (await input.take(2))[1] === SIGNATURE[1]) return true;
    // An archive around this data verifies its own checksum only at the end. Zeros are padding.
    for (let bytes = await input.takeAny(); bytes; bytes = await input.takeAny())
      hasData ||= bytes.some((byte) => byte !== 0);
    if (hasData && !this.isClosed) {
      const reason = "The bytes after the end of the gzip data were ignored.";
      this.onWarning?.(new XmlError("COMPRESSION", reason, { source: this.name }));
    }
    return false;
  }

  /** No field after the flags affects the content, so the header's own checksum is not verified. */
  private async skipHeader(): Promise<void> {
    const { input } = this;
    const [method, flags] = await input.take(8);
    if (method !== DEFLATE || flags & FLAG.reserved) throw corruptGzipError("a header is not valid", this.name);
    if (flags & FLAG.extra) await input.take((await input.take(2)).readUInt16LE());
    for (const text of [FLAG.name, FLAG.comment]) while (flags & text && (await input.take(1))[0] !== 0);
    if (flags & FLAG.headerChecksum) await input.take(2);
  }
}

class WebGunzipChunks extends StreamChunks {
  constructor(pull: PullBytes) {
    const compressed = new ReadableStream({
      async pull(controller): Promise<void> {
        const bytes = await pull();
        if (bytes) controller.enqueue(bytes.slice());
        else controller.close();
      },
    });
    super(compressed.pipeThrough(new DecompressionStream("gzip")));
  }

  override next(): Promise<Chunk | null> {
    return super.next().catch((error: XmlError) => {
      const cause = error.cause ?? error;
      throw cause instanceof XmlError ? cause : corruptGzipError(messageOf(cause), this.name, cause);
    });
  }
}

/** Decompresses the gzip data that `pull` supplies. */
export function gunzip(pull: PullBytes, name: string, onWarning: ReaderOptions["onWarning"]): Chunks {
  const chunks = optional("zlib") ? new GzipChunks(pull, onWarning) : new WebGunzipChunks(pull);
  chunks.name = name;
  return chunks;
}
