import { XmlError } from "../../base/errors.ts";
import { type OptionNames, warnOfMisspelledOptions } from "../../base/misspelled-options.ts";
import { writeAtomically } from "../../files/whole-output.ts";
import type { ReaderOptions } from "../../input/options.ts";
import { READER_OPTIONS } from "../../input/options.ts";
import { writeBatches } from "../../output/batches.ts";
import { type FormatOptions, unknownFormat } from "../../output/formats.ts";
import { warnOfQuery } from "../../records/advice.ts";
import type { Fields } from "../../records/field-types.ts";
import { someField } from "../../records/fields.ts";
import { compileSelection } from "../selection.ts";
import { type Queueing, selectThroughQueue } from "./select.ts";

/** Options for `submitSelection`. */
export interface SubmitOptions extends Queueing, FormatOptions, Omit<ReaderOptions, "resolveEntity" | "baseUrl"> {
  /** The path of the output file, which is written atomically. */
  output: string;
  /** The fields to extract, as for `records`, except that `as` cannot be a function. */
  fields?: Fields;
}

const OPTIONS: OptionNames<SubmitOptions> = {
  ...READER_OPTIONS,
  output: true,
  fields: true,
  format: true,
  allowFormulas: true,
  redis: true,
  queue: true,
  parts: true,
  workFolder: true,
};

/**
 * Extracts records from a file on shared storage by submitting jobs to workers (see `startWorker`). Resolves to the
 * number of records once the output file is complete.
 *
 * @example
 * const { count } = await submitSelection("/shared/dump.xml", "row", { redis, output: "rows.csv", format: "csv", fields });
 */
export async function submitSelection(file: string, path: string, options: SubmitOptions): Promise<{ count: number }> {
  warnOfMisspelledOptions(options, OPTIONS, options.onWarning);
  const { output, fields, format, allowFormulas } = options;
  if ((format as string) === "parquet") throw unknownFormat("parquet");
  const selection = { path, fields, options, output: { format, allowFormulas } };
  const { query, shape } = compileSelection(selection);
  warnOfQuery(query, options.onWarning);
  if (typeof output !== "string") throw new XmlError("BAD_CALL", "output must be the path of the file to write.");
  if (someField(query.fields ?? [], ({ as }) => typeof as === "function")) {
    throw new XmlError(
      "BAD_CALL",
      'A function cannot be sent to a worker. Use "number" or "boolean" for "as", or convert afterwards.',
    );
  }
  return {
    count: await writeAtomically(output, (write) =>
      writeBatches(selectThroughQueue(file, selection, options), shape, write),
    ),
  };
}
