import { FORMATS } from "./formats.ts";

/** The text formats, and those that only the command writes. */
export const FILE_FORMATS = [...FORMATS, "parquet"] as const;

export type FileFormat = (typeof FILE_FORMATS)[number];

const GZIP = /\.gz$/i;
const UNSUPPORTED =
  /\.(xls[xmb]?|ods|db|sqlite3?|duckdb|sql|arrow|feather|avro|orc|ya?ml|html?|pdf|zip|7z|rar|tar|t[gx]z|tbz2?|bz2|xz|lzma|zstd?|lz4|br)$/i;

export const isGzipName = (path: string): boolean => GZIP.test(path);

/** The format that a file name such as `rows.csv` or `rows.csv.gz` implies. */
export function formatOfName(path: string): FileFormat | undefined {
  const name = path.replace(GZIP, "").toLowerCase();
  return FILE_FORMATS.find((format) => name.endsWith(`.${format}`));
}

/** The extension, if it stands for a well-known format or compression that pulltag does not write. */
export function unsupportedExtensionOf(path: string): string | undefined {
  return UNSUPPORTED.exec(path.replace(GZIP, ""))?.[0];
}
