import { type FileFormat, formatOfName, unsupportedExtensionOf } from "../output/file-names.ts";
import { isOutputTerminal } from "./standard-streams.ts";
import { note, usageError } from "./terminal.ts";

/** The flags that say where `select` writes, and in what format. */
export interface OutputFlags {
  format?: FileFormat;
  output?: string;
  count?: boolean;
}

export const outputFormatOf = ({ format, output = "" }: OutputFlags): FileFormat =>
  format ?? formatOfName(output) ?? "ndjson";

/**
 * Rejects or warns about output flags that are probably a mistake. It reads no input, so it can run before any work.
 */
export function checkOutput(flags: OutputFlags, hasFields: boolean): void {
  const { format, output = "-", count } = flags;
  if (count) return;
  const extension = format ? undefined : unsupportedExtensionOf(output);
  if (extension) {
    note(
      `warning: ${output}: pulltag does not write ${extension} files, so this file will contain NDJSON. Choose a format with --format, or a name such as rows.csv, rows.csv.gz or rows.parquet.`,
    );
  }
  if (outputFormatOf(flags) !== "parquet") return;
  if (!hasFields) throw usageError("Parquet needs columns. Name the fields with -f, or use --auto-fields.");
  if ((output === "-" || output === "/dev/stdout") && isOutputTerminal())
    throw usageError("Parquet is binary, so it is not written to a terminal. Use -o rows.parquet, or a pipe.");
}
