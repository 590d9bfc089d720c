// Finds out why a 7z archive cannot be read. 7-Zip has one exit status for all causes, so this looks at the data.
import { open } from "node:fs/promises";
import type { XmlError } from "../../base/errors.ts";
import { readFailure } from "../chunks.ts";
import { compressionError, corruptDataError } from "../compression.ts";
import type { Entry } from "./seven-zip-output.ts";

const START_HEADER_SIZE = 32;
const ENCODED_HEADER = 0x17;
const AES_METHOD = Buffer.from("06f10701", "hex");
/** What `7z a -mx=9` uses. */
const MAX_DICTIONARY_BYTES = 256 * 2 ** 20;
const UNITS: Record<string, number> = { b: 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

export const NEEDS_SEVEN_ZIP = "needs 7-Zip (7zz, 7z or 7za) on the PATH. Install it (Debian: 7zip).";

function needsPassword(source: string): XmlError {
  return compressionError("The data is encrypted and needs a password. Extract it with 7-Zip first.", source);
}

/** Throws if the file is truncated or its list of names is encrypted. Returns the file's size. */
export async function checkHeader(path: string, source: string): Promise<number> {
  try {
    const file = await open(path);
    try {
      const { size } = await file.stat();
      const { buffer: start } = await file.read(Buffer.alloc(START_HEADER_SIZE), 0, START_HEADER_SIZE, 0);
      const offset = START_HEADER_SIZE + Number(start.readBigUInt64LE(12));
      if (offset + Number(start.readBigUInt64LE(20)) > size) throw corruptDataError("7z", "its end is missing", source);
      const { buffer: header } = await file.read(Buffer.alloc(256), 0, 256, offset);
      if (header[0] === ENCODED_HEADER && header.includes(AES_METHOD)) throw needsPassword(source);
      return size;
    } finally {
      await file.close();
    }
  } catch (error) {
    throw readFailure(error, source);
  }
}

/** From a method such as `LZMA2:24`, `LZMA:768k` or `PPMD:o6:mem24`. A number without a unit is a power of two. */
function dictionarySize(method: string): number {
  const [, number = "0", unit] = /^(?:LZMA2?:|PPMD:o\d+:mem)(\d+)([bkmg])?/.exec(method) ?? [];
  return unit ? Number(number) * UNITS[unit] : 2 ** Number(number);
}

/** The error for an entry that is known from the listing to be unreadable. */
export function unreadableEntryError(entry: Entry, source: string): XmlError | undefined {
  if (entry.isEncrypted) return needsPassword(source);
  for (const method of entry.method.split(" ")) {
    // 7-Zip lists a method that it lacks by its number.
    if (/^[0-9A-F]+(:|$)/.test(method)) {
      return compressionError(
        `The installed 7-Zip does not support compression method ${method}. Install a newer version.`,
        source,
      );
    }
    if (dictionarySize(method) > MAX_DICTIONARY_BYTES) {
      return compressionError(`The 7z data needs more than 256 MiB of memory (${method}). Extract it first.`, source);
    }
  }
  return undefined;
}
