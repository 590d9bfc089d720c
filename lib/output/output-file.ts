import { writeWhole } from "../edit/pending-file.ts";
import { isGzipName } from "./file-names.ts";
import { type WriteData, writeGzip } from "./gzip.ts";

/**
 * Writes a file whole or not at all, compressed if its name ends in `.gz`, and gives the result of `produce`. That
 * must await each write, and may then use its bytes again.
 */
export function writeOutputFile<T>(path: string, produce: (write: WriteData) => Promise<T>): Promise<T> {
  return writeWhole(path, isGzipName(path) ? (write) => writeGzip(write, produce) : produce);
}
