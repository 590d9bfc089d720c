import { XmlError } from "../../base/errors.ts";
import { PIECE_SIZE } from "../chunks.ts";
import type { Archive, Member } from "./archive.ts";
import { findSevenZip, openZipWithSevenZip } from "./seven-zip.ts";
import { readZipDirectory, type ZipEntry, ZipFile } from "./zip-file.ts";
import { needsSevenZip, ZipChunks, ZipData } from "./zip-member.ts";

class ZipArchive implements Archive {
  readonly names: readonly string[];
  private nextIndex = 0;
  private current: ZipChunks | undefined;
  private position = 0;
  private entriesByName: Map<string, ZipEntry> | undefined;
  private usesSevenZip: boolean | undefined;

  /** `sevenZip` is the same file as 7-Zip reads it. That is slower, so it is used only if a wanted member needs it. */
  constructor(
    private readonly file: ZipFile,
    private readonly entries: readonly ZipEntry[],
    private readonly sevenZip: Archive | undefined,
  ) {
    this.names = entries.map((entry) => entry.name);
  }

  /** Skipped members count as read, so that this grows to the size of the file. */
  get bytesRead(): number {
    if (this.usesSevenZip) return this.sevenZip?.bytesRead ?? 0;
    const data = this.current?.data;
    const reached = data ? data.entry.headerStart + data.compressedBytesRead : 0;
    return Math.min(Math.max(this.position, reached), this.file.size);
  }

  async next(isWanted: (name: string) => boolean): Promise<Member | undefined> {
    if (this.sevenZip) {
      this.usesSevenZip ??= this.entries.some((entry) => needsSevenZip(entry) && isWanted(entry.name));
      if (this.usesSevenZip) return this.sevenZip.next(isWanted);
    }
    this.position = this.bytesRead;
    this.current?.close();
    for (;;) {
      const entry = this.entries[this.nextIndex++];
      if (!entry) break;
      if (!isWanted(entry.name)) continue;
      this.current = new ZipChunks(new ZipData(this.file, entry));
      return { name: entry.name, chunks: this.current };
    }
    this.position = this.file.size;
    return undefined;
  }

  readSmall(name: string, maxBytes: number): Uint8Array | undefined {
    // Every member may ask for a DTD, so a search of the list would take quadratic time.
    this.entriesByName ??= new Map(this.entries.map((entry) => [entry.name, entry]));
    const entry = this.entriesByName.get(name);
    if (!entry) return undefined;
    if (this.sevenZip && needsSevenZip(entry)) return this.sevenZip.readSmall?.(name, maxBytes);
    const data = new ZipData(this.file, entry);
    // Deflate makes data only slightly larger, so a compressed size far above the limit is also rejected unread.
    if (entry.size > maxBytes || entry.compressedSize > 2 * maxBytes + PIECE_SIZE) {
      const reason = `This zip member is larger than the limit of ${maxBytes} bytes.`;
      throw new XmlError("LIMIT", reason, { source: data.source });
    }
    return data.readWhole();
  }

  close(): void {
    this.nextIndex = this.entries.length;
    this.current?.close();
    this.sevenZip?.close();
    this.file.close();
  }
}

/** 7-Zip refuses some zips that can be read without it, so its error is thrown only when a member needs it. */
function failedArchive(error: unknown): Archive {
  let isEnded = false;
  return {
    names: undefined,
    bytesRead: 0,
    async next(): Promise<undefined> {
      if (isEnded) return;
      isEnded = true;
      throw error;
    },
    readSmall(): never {
      throw error;
    },
    close(): void {
      isEnded = true;
    },
  };
}

/** Opens a local zip file. An error that concerns one member is thrown by that member's chunks. */
export async function openZip(path: string, source: string): Promise<Archive> {
  const file = new ZipFile(path, source);
  try {
    const entries = await readZipDirectory(file);
    const program = entries.some(needsSevenZip) && findSevenZip();
    const sevenZip = program ? await openZipWithSevenZip(program, path, file, entries).catch(failedArchive) : undefined;
    return new ZipArchive(file, entries, sevenZip);
  } catch (error) {
    file.close();
    throw error;
  }
}
