import { writeAtomically } from "../files/whole-output.ts";
import { isGzipName } from "./file-names.ts";
import { type WriteData, writeGzip } from "./gzip.ts";

/**
 * Writes a file atomically, compressed if its name ends in `.gz`, and returns the result of `produce`. `produce` must
 * await each write, and may then reuse the bytes.
 */
export function writeOutputFile<T>(path: string, produce: (write: WriteData) => Promise<T>): Promise<T> {
  return writeAtomically(path, isGzipName(path) ? (write) => writeGzip(write, produce) : produce);
}
