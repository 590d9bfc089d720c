import type { Gunzip } from "node:zlib";
import { messageOf, XmlError } from "../base/errors.ts";
import { type Chunk, Chunks, PIECE_SIZE } from "./chunks.ts";
import { optional } from "./platform.ts";
import { StreamChunks } from "./stream-chunks.ts";

export type Codec = "gzip" | "bzip2" | "xz" | "zstd";
export type ArchiveFormat = "zip" | "tar" | "7z";

const SIGNATURES: [format: Codec | ArchiveFormat, offset: number, bytes: string][] = [
  // A tar starts with a name, which may look like any other signature.
  ["tar", 257, "ustar\0"],
  ["tar", 257, "ustar  \0"],
  ["gzip", 0, "\x1f\x8b"],
  ["zip", 0, "PK\x03\x04"],
  ["zip", 0, "PK\x05\x06"],
  ["bzip2", 0, "BZh"],
  ["xz", 0, "\xfd7zX"],
  ["zstd", 0, "\x28\xb5\x2f\xfd"],
  // pzstd starts with a skippable frame.
  ["zstd", 0, "\x50\x2a\x4d\x18"],
  ["7z", 0, "7z\xbc\xaf"],
];

/** The number of bytes needed to detect every signature. */
export const SIGNATURE_BYTES = 265;

/** Detects a compression or archive format from the first bytes. */
export function detectFormat(head: Uint8Array): Codec | ArchiveFormat | undefined {
  for (const [format, offset, bytes] of SIGNATURES) {
    let at = 0;
    while (at < bytes.length && head[offset + at] === bytes.charCodeAt(at)) at++;
    if (at === bytes.length) return format;
  }
  return undefined;
}

/** Whether more bytes could still reveal a tar archive, which starts with a file name followed by zeros. */
export function mayBecomeTar(head: Uint8Array): boolean {
  if (head.length >= SIGNATURE_BYTES || detectFormat(head) !== undefined) return false;
  return !head.subarray(0, 100).some((byte) => byte === 0x3c || byte === 0x0a);
}

export type PullBytes = () => Promise<Uint8Array | null>;

function corruptGzipError(error: unknown, source: string): XmlError {
  if (error instanceof XmlError) return error;
  const reason = `The gzip data is truncated or corrupt (${messageOf(error) || "no detail"}). Download or copy the file again.`;
  return new XmlError("COMPRESSION", reason, { source }, error);
}

/** Inflates with zlib. It reads output through events, because a stream's iterator drops buffered data on an error. */
class ZlibChunks extends Chunks {
  private readonly ready: Uint8Array[] = [];
  private outcome: "open" | "ended" | XmlError = "open";
  private writing = false;
  private wake: (() => void) | undefined;

  constructor(
    private readonly gunzip: Gunzip,
    private readonly pull: PullBytes,
  ) {
    super();
    gunzip.on("data", (chunk: Uint8Array) => {
      if (this.ready.push(chunk) >= 8) gunzip.pause();
      this.wake?.();
    });
    gunzip.on("end", () => this.finish("ended"));
    gunzip.on("error", (error) => this.finish(corruptGzipError(error, this.name)));
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Chunk | null> {
    for (;;) {
      if (this.ready.length < 4) this.gunzip.resume();
      const chunk = this.ready.shift() ?? this.gunzip.read() ?? undefined;
      if (chunk) {
        // read() also sends its chunk to the listener.
        if (this.ready[0] === chunk) this.ready.shift();
        return chunk;
      }
      if (this.outcome === "ended") return null;
      if (this.outcome !== "open") throw this.outcome;
      if (!this.writing) await this.feed();
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  close(): void {
    this.gunzip.destroy();
    this.finish("ended");
  }

  private async feed(): Promise<void> {
    const bytes = await this.pull();
    this.writing = true;
    if (bytes === null) this.gunzip.end();
    else {
      this.gunzip.write(bytes, () => {
        this.writing = false;
        this.wake?.();
      });
    }
  }

  private finish(outcome: "ended" | XmlError): void {
    if (this.outcome === "open") this.outcome = outcome;
    this.wake?.();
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
      throw corruptGzipError(error.cause ?? error, this.name);
    });
  }
}

/** Decompresses the gzip data that `pull` supplies. */
export function gunzip(pull: PullBytes, name: string): Chunks {
  const zlib = optional("zlib");
  const chunks = zlib
    ? new ZlibChunks(zlib.createGunzip({ chunkSize: 2 * PIECE_SIZE }), pull)
    : new WebGunzipChunks(pull);
  chunks.name = name;
  return chunks;
}
