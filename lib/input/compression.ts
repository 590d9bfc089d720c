import { XmlError } from "../base/errors.ts";

export type Codec = "gzip" | "bzip2" | "xz" | "zstd";
export type ArchiveFormat = "zip" | "tar" | "7z";

export const isArchive = (format: Codec | ArchiveFormat): format is ArchiveFormat =>
  format === "zip" || format === "tar" || format === "7z";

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
const SIGNATURE_BYTES = 265;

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

export function compressionError(reason: string, source: string, cause?: unknown): XmlError {
  return new XmlError("COMPRESSION", reason, { source }, cause);
}

export function corruptDataError(format: string, detail: string, source: string, cause?: unknown): XmlError {
  return compressionError(
    `The ${format} data is truncated or corrupt (${detail}). Download or copy the file again.`,
    source,
    cause,
  );
}
