import { messageOf, XmlError } from "../../base/errors.ts";
import { ProgramFailure } from "./program.ts";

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

/** Converts a `ProgramFailure` into an `XmlError`. Any other error is returned unchanged. */
export function explainFailure(error: unknown, format: string, source: string): unknown {
  if (!(error instanceof ProgramFailure)) return error;
  if (error.status !== null) return corruptDataError(format, messageOf(error), source, error);
  return compressionError(`The program that reads ${format} data could not run (${messageOf(error)}).`, source, error);
}
