import { statSync } from "node:fs";
import { crc32 } from "node:zlib";
import { XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import type { ReaderOptions } from "../input/options.ts";
import { localPathOf } from "../input/source.ts";
import { Parser } from "../parse/parser.ts";
import { drainAsync, pullForChecking } from "../parse/pull.ts";
import { documentsIn } from "./documents.ts";
import { progressOf } from "./progress.ts";
import type { FileTally } from "./tally.ts";

type Read = (parser: Parser) => Promise<void>;

function isPipe(file: string): boolean {
  if (file === "-") return true;
  const path = localPathOf(file);
  try {
    const status = path === undefined ? undefined : statSync(path);
    return status !== undefined && !status.isFile() && !status.isDirectory();
  } catch {
    // Reading the file reports why it cannot be opened.
    return false;
  }
}

/** Describes the first of the files that can be read only once, if there is one. */
export function pipeAmong(files: string[]): string | undefined {
  const pipe = files.find(isPipe);
  return pipe === "-" ? "standard input" : pipe && `the pipe or device "${pipe}"`;
}

export function changedError(source: string): XmlError {
  const reason = "The input changed between the two passes. Run the command again when it is no longer being written.";
  return new XmlError("IO", reason, { source });
}

/** Reads the documents of some files once or twice. The second pass checks that they are the same. */
export class TwoPasses {
  /** The checksum of each document in the first pass, or `undefined` if it failed. */
  private checksums: (number | undefined)[][] | undefined = undefined;

  /** With `tally`, a document that fails in the first pass is reported, and left out of the second. */
  constructor(
    private readonly files: string[],
    private readonly options: ReaderOptions,
    private readonly tally: FileTally | undefined,
  ) {}

  async first(read: Read): Promise<void> {
    const { tally } = this;
    const options = { ...this.options, onProgress: progressOf(false, "Pass 1 of 2  ") };
    this.checksums = [];
    for (const file of this.files) {
      const checksums: (number | undefined)[] = [];
      this.checksums.push(checksums);
      for await (const document of documentsIn(file, options, tally?.onError)) {
        try {
          checksums.push(await checksumOf(new Parser(document.chunks, document.options), read));
          tally?.onRead();
        } catch (error) {
          if (!tally) throw error;
          tally.onError(error);
          checksums.push(undefined);
        }
      }
    }
  }

  /** The second pass, or the only one. */
  async last(read: Read): Promise<void> {
    const options = this.checksums
      ? { ...this.options, onWarning: undefined, onProgress: progressOf(false, "Pass 2 of 2  ") }
      : { ...this.options, onProgress: progressOf(false) };
    for (const [number, file] of this.files.entries()) {
      const expected = this.checksums?.[number];
      let at = 0;
      for await (const document of documentsIn(file, options, this.tally && ignore)) {
        const parser = new Parser(document.chunks, document.options);
        if (!expected) await read(parser);
        else if (at >= expected.length) throw changedError(file);
        // An archive finds its members only when it is read.
        else if (expected[at] === undefined) await drainAsync(pullForChecking(parser)).catch(ignore);
        else if ((await checksumOf(parser, read)) !== expected[at]) throw changedError(parser.document.sourceName);
        at++;
      }
      if (expected && at < expected.length) throw changedError(file);
    }
  }
}

async function checksumOf(parser: Parser, read: Read): Promise<number> {
  let checksum = 0;
  parser.input.tap = (piece) => {
    if (piece.length > 0) checksum = crc32(piece, checksum);
  };
  await read(parser);
  return checksum;
}
