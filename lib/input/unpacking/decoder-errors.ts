import { messageOf, type XmlError } from "../../base/errors.ts";
import { compressionError, corruptDataError } from "../compression.ts";
import { ProgramFailure } from "./program.ts";

const UNLIMITED_COMMANDS = { xz: "xz -dc", zstd: "zstd -dc --long=31" };

/** For valid data that pulltag does not decode itself. */
export function decompressFirstError(format: "xz" | "zstd", need: string, source: string): XmlError {
  const pipe = `${UNLIMITED_COMMANDS[format]} FILE | pulltag select - PATH`;
  return compressionError(`The ${format} data needs ${need}. Decompress it in a pipe, as in: ${pipe}`, source);
}

export function largeWindowError(format: "xz" | "zstd", source: string): XmlError {
  return decompressFirstError(format, "a window larger than the limit of 128 MiB", source);
}

/** Converts a `ProgramFailure` into an `XmlError`. Any other error is returned unchanged. */
export function explainFailure(error: unknown, format: string, source: string): unknown {
  if (!(error instanceof ProgramFailure)) return error;
  if (error.status !== null) return corruptDataError(format, messageOf(error), source, error);
  return compressionError(`The program that reads ${format} data could not run (${messageOf(error)}).`, source, error);
}
