import { writeAtomically } from "../files/whole-output.ts";
import { node } from "../input/platform.ts";
import { isGzipName } from "./file-names.ts";

/** The caller may reuse the bytes once the promise has settled, and must wait for that before the next call. */
export type WriteData = (data: string | Uint8Array) => Promise<void>;

/** Compresses what `produce` writes. If it fails, the gzip trailer is not written, so readers see a truncated file. */
export async function writeGzip<T>(write: WriteData, produce: (write: WriteData) => Promise<T>): Promise<T> {
  const gzip = node("zlib").createGzip({ chunkSize: 64 * 1024 });
  const compressed: Uint8Array[] = [];
  let fail: (error: Error) => void;
  gzip.on("data", (chunk) => compressed.push(chunk)).on("error", (error) => fail(error));

  /** Waiting for each step limits memory use to the output of one write. */
  async function step(start: (done: () => void) => void): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      fail = reject;
      start(resolve);
    });
    if (compressed.length > 0) await write(Buffer.concat(compressed.splice(0)));
  }

  try {
    const result = await produce((data) => step((done) => gzip.write(data, (error) => (error ? fail(error) : done()))));
    await step((done) => gzip.once("end", done).end());
    return result;
  } finally {
    gzip.destroy();
  }
}

/**
 * Writes a file atomically, compressed if its name ends in `.gz`, and returns the result of `produce`. `produce` must
 * await each write, and may then reuse the bytes.
 */
export function writeOutputFile<T>(path: string, produce: (write: WriteData) => Promise<T>): Promise<T> {
  return writeAtomically(path, isGzipName(path) ? (write) => writeGzip(write, produce) : produce);
}
