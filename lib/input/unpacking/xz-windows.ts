import { crc32 } from "node:zlib";

const STREAM_MARK = Buffer.from("fd377a585a00", "hex");
const STREAM_HEADER_SIZE = 12;
const MAX_BLOCK_HEADER_SIZE = 1024;
const OVERLAP = STREAM_HEADER_SIZE + MAX_BLOCK_HEADER_SIZE;
/** How the LZMA2 filter encodes a dictionary of 128 MiB. */
const MAX_DICTIONARY_CODE = 30;

/** The dictionary size is the last field of a block header, before zero padding and a checksum. */
function hasLargeDictionary(block: Buffer): boolean {
  const end = 4 * block[0];
  if (!(end + 4 <= block.length) || crc32(block.subarray(0, end)) !== block.readUInt32LE(end)) return false;
  return (block.subarray(0, end).findLast((byte) => byte !== 0) ?? 0) > MAX_DICTIONARY_CODE;
}

/**
 * Checks the window in the first block of each xz stream. The program has the same exit status for a large window as
 * for corrupt data.
 */
export class XzWindows {
  isTooLarge = false;
  private tail = Buffer.alloc(0);

  add(chunk: Uint8Array): void {
    const bytes = Buffer.concat([this.tail, chunk]);
    for (let at = bytes.indexOf(STREAM_MARK); at >= 0; at = bytes.indexOf(STREAM_MARK, at + 1))
      this.isTooLarge ||= hasLargeDictionary(bytes.subarray(at + STREAM_HEADER_SIZE));
    this.tail = bytes.subarray(-OVERLAP);
  }
}
