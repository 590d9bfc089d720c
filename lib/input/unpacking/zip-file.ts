import { isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { Entry } from "yauzl";
import { messageOf, XmlError } from "../../base/errors.ts";
import { PIECE_SIZE, readFailure } from "../chunks.ts";
import { fromStoredName } from "./archive.ts";

/**
 * Reads a zip file at any position. Reads are buffered and synchronous: a round trip to the thread pool costs more than
 * reading a small member, and no read can be in progress when the file is closed.
 */
export class ZipFile {
  readonly size: number;
  private descriptor: number | undefined;
  private buffer = Buffer.alloc(0);
  private bufferStart = 0;

  constructor(
    path: string,
    readonly source: string,
  ) {
    try {
      this.descriptor = openSync(path, "r");
      this.size = fstatSync(this.descriptor).size;
    } catch (error) {
      this.close();
      throw readFailure(error, source);
    }
  }

  /** Returns fewer bytes only at the end of the file. Later reads do not overwrite them. */
  read(position: number, length: number): Buffer {
    if (position < this.bufferStart || position + length > this.bufferStart + this.buffer.length) {
      this.fill(position, Math.max(length, PIECE_SIZE));
    }
    const start = position - this.bufferStart;
    return this.buffer.subarray(start, start + length);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.buffer = Buffer.alloc(0);
  }

  private fill(position: number, length: number): void {
    const { descriptor, source } = this;
    if (descriptor === undefined) throw new XmlError("IO", "The zip file is already closed.", { source });
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - position)));
    let filled = 0;
    try {
      while (filled < buffer.length) {
        const count = readSync(descriptor, buffer, filled, buffer.length - filled, position + filled);
        if (count === 0) break;
        filled += count;
      }
    } catch (error) {
      throw readFailure(error, source);
    }
    this.buffer = buffer.subarray(0, filled);
    this.bufferStart = position;
  }
}

/** The central directory's record of a regular file. It is small, since one is kept for every member. */
export interface ZipEntry {
  name: string;
  method: number;
  isEncrypted: boolean;
  checksum: number;
  size: number;
  compressedSize: number;
  headerStart: number;
}

const ENTRY_SIGNATURE = Buffer.from("PK\x01\x02", "latin1");
const MEMBER_SIGNATURE = Buffer.from("PK\x03\x04", "latin1");
const END_SIGNATURE = Buffer.from("PK\x05\x06", "latin1");
const ZIP64_END_SIGNATURE = Buffer.from("PK\x06\x06", "latin1");
const ZIP64_LOCATOR_SIGNATURE = Buffer.from("PK\x06\x07", "latin1");
const END_RECORD_SIZE = 22;
const ZIP64_LOCATOR_SIZE = 20;
/** How far from the end of the file the end record is searched for. The first size is nearly always enough. */
const TAIL_SIZES = [PIECE_SIZE, 16 * 2 ** 20];
const UTF8_FLAG = 0x800;
/** The systems that store a Unix file mode: Unix and macOS. */
const UNIX_HOSTS = [3, 19];
const FOLDER_TYPE = 0o04;
const LINK_TYPE = 0o12;

function isFolderOrLink(entry: Entry, name: string): boolean {
  if (name === "" || name.endsWith("/")) return true;
  const type = entry.externalFileAttributes >>> 28;
  // Other types do have content: zip records its standard input as a pipe.
  return UNIX_HOSTS.includes(entry.versionMadeBy >> 8) && (type === FOLDER_TYPE || type === LINK_TYPE);
}

/** Whether an end record's offsets fit its position. Those of a zip that is stored inside this one do not. */
function isOwnEndRecord(file: ZipFile, record: Buffer, position: number): boolean {
  if (record.readUInt32LE(12) + record.readUInt32LE(16) === position) return true;
  const locator = file.read(Math.max(0, position - ZIP64_LOCATOR_SIZE), ZIP64_LOCATOR_SIZE);
  if (!locator.subarray(0, 4).equals(ZIP64_LOCATOR_SIGNATURE)) return false;
  return file.read(Number(locator.readBigUInt64LE(8)), 4).equals(ZIP64_END_SIGNATURE);
}

/** The size of the zip without any bytes after its end record, which yauzl refuses. */
function sizeWithoutPadding(file: ZipFile): number {
  for (const size of TAIL_SIZES) {
    const start = Math.max(0, file.size - size);
    const tail = file.read(start, file.size - start);
    for (let at = tail.lastIndexOf(END_SIGNATURE); at >= 0; at = tail.subarray(0, at).lastIndexOf(END_SIGNATURE)) {
      const record = tail.subarray(at, at + END_RECORD_SIZE);
      if (record.length < END_RECORD_SIZE || !isOwnEndRecord(file, record, start + at)) continue;
      const end = start + at + END_RECORD_SIZE + record.readUInt16LE(20);
      // A second zip is not padding, even if padding precedes it: its members would be lost without an error.
      return end > file.size || tail.includes(MEMBER_SIGNATURE, end - start) ? file.size : end;
    }
  }
  return file.size;
}

async function listEntries(file: ZipFile): Promise<ZipEntry[]> {
  const { default: yauzl } = await import("yauzl");
  const reader = new (class extends yauzl.RandomAccessReader {
    override read(
      target: Buffer,
      offset: number,
      length: number,
      position: number,
      done: (error: Error | null, count?: number) => void,
    ): void {
      done(null, file.read(position, length).copy(target, offset));
    }
  })();
  // If yauzl decodes the names, it refuses the whole archive for one that is unsafe to write to disk.
  const options = { decodeStrings: false, validateEntrySizes: false };
  const directory = await yauzl.fromRandomAccessReaderPromise(reader, sizeWithoutPadding(file), options);
  const entries: ZipEntry[] = [];
  for await (const entry of directory.eachEntry()) {
    // Writers without zip64 let the count wrap at 65,536, so it is not trusted while more entries follow.
    const isLast = directory.entriesRead === directory.entryCount;
    if (isLast && file.read(Number(directory.readEntryCursor), 4).equals(ENTRY_SIGNATURE)) directory.entryCount++;
    // Many writers use UTF-8 without setting its flag. Any other name is read as code page 437.
    const flags = isUtf8(entry.fileNameRaw) ? UTF8_FLAG : 0;
    const name = fromStoredName(yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false));
    if (isFolderOrLink(entry, name)) continue;
    entries.push({
      name,
      method: entry.compressionMethod,
      isEncrypted: entry.isEncrypted(),
      checksum: entry.crc32,
      size: entry.uncompressedSize,
      compressedSize: entry.compressedSize,
      headerStart: entry.relativeOffsetOfLocalHeader,
    });
  }
  return entries;
}

/** The regular files in a zip's central directory, in its order. */
export async function readZipDirectory(file: ZipFile): Promise<ZipEntry[]> {
  try {
    return await listEntries(file);
  } catch (error) {
    if (error instanceof XmlError) throw error;
    const detail = messageOf(error).replace(/\.$/, "");
    const reason = `The zip file is truncated, corrupt or of an unsupported kind (${detail}). Download or copy the file again.`;
    throw new XmlError("COMPRESSION", reason, { source: file.source }, error);
  }
}
