import type { Gunzip } from "node:zlib";
import { messageOf, XmlError } from "../base/errors.ts";
import { type Chunk, Chunks, PIECE_SIZE } from "./chunks.ts";
import { optional } from "./platform.ts";
import { StreamChunks } from "./stream-chunks.ts";

const OTHER_FORMATS = [
  { format: "zip", magic: [0x50, 0x4b, 3, 4], command: "unzip -p" },
  { format: "bzip2", magic: [0x42, 0x5a, 0x68], command: "bzip2 -dc" },
  { format: "xz", magic: [0xfd, 0x37, 0x7a, 0x58], command: "xz -dc" },
  { format: "zstd", magic: [0x28, 0xb5, 0x2f, 0xfd], command: "zstd -dc" },
  { format: "tar", magic: [0x75, 0x73, 0x74, 0x61, 0x72, 0], offset: 257, command: "tar -xOf" },
  { format: "tar", magic: [0x75, 0x73, 0x74, 0x61, 0x72, 0x20, 0x20, 0], offset: 257, command: "tar -xOf" },
];

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Throws if the first bytes are those of a compressed format that is not read here. */
export function refuseOtherCompression(head: Uint8Array, source: string): void {
  const found = OTHER_FORMATS.find(({ magic, offset = 0 }) => magic.every((byte, at) => head[offset + at] === byte));
  if (!found) return;
  const pipe = `${found.command} ${source ? shellWord(source) : "FILE"} | pulltag outline -`;
  throw new XmlError("COMPRESSION", `This is a ${found.format} file. Unpack it on the way in: ${pipe}`, { source });
}

/** Quotes a word for a command that a message offers. */
export function shellWord(word: string): string {
  if (/^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word)) return word;
  return word.includes("'") && !/["$`\\!]/.test(word) ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

type Pull = () => Promise<Uint8Array | null>;

function damaged(error: unknown, source: string): XmlError {
  if (error instanceof XmlError) return error;
  const reason = `The gzip data is cut off or corrupt (${messageOf(error) || "no detail"}). Get the file again.`;
  return new XmlError("COMPRESSION", reason, { source }, error);
}

/** Inflates with zlib. It takes output by events, since a stream's iterator drops what it holds at an error. */
class ZlibChunks extends Chunks {
  private readonly ready: Uint8Array[] = [];
  private outcome: "open" | "ended" | XmlError = "open";
  private writing = false;
  private wake: (() => void) | undefined;

  constructor(
    private readonly gunzip: Gunzip,
    private readonly pull: Pull,
  ) {
    super();
    gunzip.on("data", (chunk: Uint8Array) => {
      if (this.ready.push(chunk) >= 8) gunzip.pause();
      this.wake?.();
    });
    gunzip.on("end", () => this.finish("ended"));
    gunzip.on("error", (error) => this.finish(damaged(error, this.name)));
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
  constructor(pull: Pull) {
    const packed = new ReadableStream({
      async pull(controller): Promise<void> {
        const bytes = await pull();
        if (bytes) controller.enqueue(bytes.slice());
        else controller.close();
      },
    });
    super(packed.pipeThrough(new DecompressionStream("gzip")));
  }

  override next(): Promise<Chunk | null> {
    return super.next().catch((error: XmlError) => {
      throw damaged(error.cause ?? error, this.name);
    });
  }
}

/** The chunks inside gzip data that `pull` supplies. */
export function gunzip(pull: Pull, name: string): Chunks {
  const zlib = optional("zlib");
  const chunks = zlib
    ? new ZlibChunks(zlib.createGunzip({ chunkSize: 2 * PIECE_SIZE }), pull)
    : new WebGunzipChunks(pull);
  chunks.name = name;
  return chunks;
}
