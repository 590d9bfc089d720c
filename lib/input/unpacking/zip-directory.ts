import { isUtf8 } from "node:buffer";
import type { Entry } from "yauzl";
import { messageOf, XmlError } from "../../base/errors.ts";
import { fromStoredName } from "./stored-name.ts";
import type { ZipFile } from "./zip-file.ts";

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
  const directory = await yauzl.fromRandomAccessReaderPromise(reader, file.size, options);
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
