import type { extract } from "tar-stream";
import type { PullBytes } from "../compression.ts";
import type { Archive, Member } from "./archive.ts";
import { TarChunks } from "./tar-chunks.ts";
import { readTarHeader } from "./tar-header.ts";
import { BLOCK_SIZE, TarInput } from "./tar-input.ts";

class TarArchive implements Archive {
  readonly names = undefined;
  readonly bytesRead = undefined;
  private current: TarChunks | undefined;
  private nextHeaderStart = 0;
  private isClosed = false;

  constructor(
    private readonly input: TarInput,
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
      const entry = await readTarHeader(input, this.createParser);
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
  return new TarArchive(new TarInput(pull, source), source, tar.extract);
}
