import type { extract, Header } from "tar-stream";
import type { XmlError } from "../../base/errors.ts";
import { ByteReader } from "../byte-reader.ts";
import { Chunks } from "../chunks.ts";
import { compressionError, type PullBytes } from "../compression.ts";
import { type Archive, fromStoredName, type Member } from "./archive.ts";

interface TarEntry {
  name: string;
  /** How many bytes follow the header, without padding. */
  size: number;
  kind: "file" | "sparse" | "other";
}

const BLOCK_SIZE = 512;
const ZERO_BLOCK = Buffer.alloc(BLOCK_SIZE);
const TYPE_OFFSET = 156;
const GLOBAL_TYPE = "g".charCodeAt(0);
const SPARSE_TYPE = "S".charCodeAt(0);
/** Where a GNU sparse header, and each block that extends it, says that another such block follows. */
const SPARSE_HEADER_CONTINUES = 482;
const SPARSE_BLOCK_CONTINUES = 504;

function corruptTarError(detail: string, source: string, cause?: unknown): XmlError {
  const reason = `The tar file is truncated or corrupt (${detail}). Download or copy the file again.`;
  return compressionError(reason, source, cause);
}

async function toEntry(header: Header, lastBlock: Buffer, input: ByteReader): Promise<TarEntry> {
  const pax = (header.pax ?? {}) as Record<string, string>;
  const name = fromStoredName(pax["GNU.sparse.name"] ?? header.name);
  const size = header.type === "directory" ? 0 : header.size;
  if (lastBlock[TYPE_OFFSET] === SPARSE_TYPE) {
    let continues = lastBlock[SPARSE_HEADER_CONTINUES];
    while (continues) continues = (await input.take(BLOCK_SIZE))[SPARSE_BLOCK_CONTINUES];
    return { name, size, kind: "sparse" };
  }
  if (Object.keys(pax).some((key) => key.startsWith("GNU.sparse."))) return { name, size, kind: "sparse" };
  const isFile = (header.type === "file" || header.type === "contiguous-file") && name !== "" && !name.endsWith("/");
  return { name, size, kind: isFile ? "file" : "other" };
}

/**
 * Reads an entry's header with its GNU and pax extensions, or returns `undefined` after the end marker.
 *
 * tar-stream receives only the headers. With the whole stream, it would need a copy of all content, and would accept a
 * tar that is truncated between members.
 */
async function readTarHeader(
  input: ByteReader,
  source: string,
  createParser: typeof extract,
): Promise<TarEntry | undefined> {
  let block = await input.take(BLOCK_SIZE);
  if (block.equals(ZERO_BLOCK)) {
    if ((await input.take(BLOCK_SIZE)).equals(ZERO_BLOCK)) return undefined;
    throw corruptTarError("a header is blank", source);
  }
  const startsWithGlobalHeader = block[TYPE_OFFSET] === GLOBAL_TYPE;
  // With this highWaterMark, every block that emits neither "entry" nor "error" emits "drain".
  const parser = createParser({ highWaterMark: 1 });
  let settle: (outcome?: Header | Error) => void;
  parser.on("entry", (header) => settle(header));
  parser.on("error", (error) => settle(error));
  parser.on("drain", () => settle());
  try {
    for (;;) {
      const outcome = await new Promise<Header | Error | undefined>((resolve) => {
        settle = resolve;
        parser.write(block);
      });
      if (outcome instanceof Error) throw corruptTarError("a header is invalid", source, outcome);
      if (outcome) return await toEntry(outcome, block, input);
      const previous = block;
      block = await input.take(BLOCK_SIZE);
      // A global header belongs to no entry, so the end marker may follow it.
      if (startsWithGlobalHeader && previous.equals(ZERO_BLOCK) && block.equals(ZERO_BLOCK)) return undefined;
    }
  } finally {
    parser.destroy();
  }
}

/** The bytes of a tar member, as views of the pulled bytes. */
class TarChunks extends Chunks {
  /** Whether it threw an error after which the rest of the tar cannot be read. */
  hasFailed = false;
  private remaining: number;
  private isClosed = false;

  constructor(
    private readonly input: ByteReader,
    private readonly entry: TarEntry,
    name: string,
  ) {
    super();
    this.name = name;
    this.totalBytes = entry.size;
    this.remaining = entry.size;
  }

  waits(): boolean {
    return true;
  }

  async next(): Promise<Uint8Array | null> {
    if (this.isClosed) return null;
    if (this.entry.kind === "sparse") {
      const reason = "This tar member is a sparse file, which is not supported. Extract it first.";
      throw compressionError(reason, this.name);
    }
    if (this.remaining === 0) return null;
    try {
      if (!(await this.input.hasMore())) throw corruptTarError("it ends inside this member", this.name);
    } catch (error) {
      // A closed member may have no reader to receive the error. The archive gets the same error on its next read.
      if (this.isClosed) return null;
      this.hasFailed = true;
      throw error;
    }
    if (this.isClosed) return null;
    const bytes = this.input.takeBuffered(this.remaining);
    this.remaining -= bytes.length;
    return bytes;
  }

  close(): void {
    this.isClosed = true;
  }
}

class TarArchive implements Archive {
  readonly names = undefined;
  readonly bytesRead = undefined;
  private current: TarChunks | undefined;
  private nextHeaderStart = 0;
  private isClosed = false;

  constructor(
    private readonly input: ByteReader,
    private readonly source: string,
    private readonly createParser: typeof extract,
  ) {}

  async next(isWanted: (name: string) => boolean): Promise<Member | undefined> {
    this.current?.close();
    if (this.isClosed || this.current?.hasFailed) return undefined;
    try {
      const member = await this.findMember(isWanted);
      if (!member) this.close();
      return this.isClosed ? undefined : member;
    } catch (error) {
      if (this.isClosed) return undefined;
      this.close();
      throw error;
    }
  }

  close(): void {
    this.isClosed = true;
    this.current?.close();
    this.input.close();
  }

  private async findMember(isWanted: (name: string) => boolean): Promise<Member | undefined> {
    const { input } = this;
    for (;;) {
      await input.skipTo(this.nextHeaderStart);
      const entry = await readTarHeader(input, this.source, this.createParser);
      if (!entry) break;
      this.nextHeaderStart = input.position + Math.ceil(entry.size / BLOCK_SIZE) * BLOCK_SIZE;
      if (entry.kind === "other" || !isWanted(entry.name)) continue;
      this.current = new TarChunks(input, entry, `${this.source}/${entry.name}`);
      return { name: entry.name, chunks: this.current };
    }
    // A decompressor around the tar checks its checksum only at the very end.
    await input.skipTo(Number.POSITIVE_INFINITY);
    return undefined;
  }
}

/** Reads a tar as a stream. An error from `pull` passes through unchanged, and the caller closes what it reads from. */
export async function openTar(pull: PullBytes, source: string): Promise<Archive> {
  const { default: tar } = await import("tar-stream");
  const input = new ByteReader(pull, () => corruptTarError("it ends before its end marker", source));
  return new TarArchive(input, source, tar.extract);
}
