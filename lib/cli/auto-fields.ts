import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import type { ReaderOptions } from "../input/options.ts";
import { localPathOf } from "../input/source.ts";
import { Parser } from "../parse/parser.ts";
import { drainAsync } from "../parse/pull.ts";
import { type Field, longFormOf } from "../records/field-types.ts";
import { queryOf } from "../records/query.ts";
import { autoFieldsOf } from "../shape/auto-fields.ts";
import { descendants } from "../shape/branch.ts";
import { isPair } from "../shape/keys.ts";
import { RecordSurvey } from "../shape/record-survey.ts";
import { Survey } from "../shape/survey.ts";
import { documentsIn } from "./documents.ts";
import { usageError } from "./terminal.ts";
import { pipeAmong } from "./two-passes.ts";

type NamedField = [name: string, field: Field];

const MAX_COLUMNS = 1000;
/** Elements that only wrap others are paths but not columns. */
const MAX_PATHS = 20 * MAX_COLUMNS;
/** Columns are found and compiled by recursion. */
const MAX_DEPTH = 1000;

/** Whether the second pass will stop at the same error, and so report it after the records that precede it. */
const willRecur = (error: unknown, file: string): boolean =>
  error instanceof XmlError && error.code !== "IO" && (error.line !== undefined || localPathOf(file) !== undefined);

const tooManyColumns = (): XmlError =>
  usageError(
    "The records have more than 1,000 columns, which is too many for --auto-fields. Use --plain, or choose fields with -f or --fields-json.",
  );

function warnOfLosses(
  given: NamedField[],
  names: Set<string>,
  unaligned: string[],
  { onWarning }: ReaderOptions,
): void {
  const warn = (reason: string): void => onWarning?.(new XmlError("MIXED_SHAPE", reason));
  const listed = (all: string[]): string =>
    all.slice(0, 10).map(brief).join(", ") + (all.length > 10 ? ` and ${all.length - 10} more` : "");
  if (names.size > 1 && !given.some(([, field]) => /^\s*(local-)?name\(\s*\.?\s*\)\s*$/.test(longFormOf(field).path)))
    warn(
      `The records have different names, such as ${listed([...names])}, and no column says which. Add -f 'element=name()'.`,
    );
  if (unaligned.length > 0)
    warn(
      `These columns repeat inside a repeated element, so their lists do not line up with the others: ${listed(unaligned)}. To keep what belongs together, use "pulltag tables".`,
    );
}

/**
 * The first pass of `--auto-fields`. Returns the given fields, and then one for every attribute and leaf element of the
 * records. Warnings and errors in the files are left for the second pass to report.
 */
export async function findFields(
  files: string[],
  path: string,
  options: ReaderOptions,
  given: NamedField[] = [],
): Promise<NamedField[]> {
  const pipe = pipeAmong(files);
  if (pipe)
    throw usageError(
      `--auto-fields reads its input twice, so it cannot read ${pipe}. Save the input to a file, or use --plain or -f.`,
    );
  const query = queryOf(path, options);
  const survey = new Survey({ maxPaths: MAX_PATHS, maxKeys: MAX_COLUMNS, topName: "record" });
  const names = new Set<string>();
  for (const file of files) {
    const ignoreIfRecurring = (error: unknown): void => {
      options.signal?.throwIfAborted();
      if (!willRecur(error, file)) throw error;
    };
    for await (const document of documentsIn(file, { ...options, onWarning: undefined }, ignoreIfRecurring)) {
      const parser = new Parser(document.chunks, document.options);
      parser.input.prefersLargePieces = true;
      await drainAsync(new RecordSurvey(parser, query, survey, names)).catch(ignoreIfRecurring);
      if (survey.depth > MAX_DEPTH)
        throw usageError(
          'The records are more than 1,000 elements deep, which is too deep for --auto-fields. Use "pulltag tables", or choose fields with -f or --fields-json.',
        );
      if (survey.isTruncated) throw tooManyColumns();
    }
  }
  const [record] = survey.document.children.values();
  if (!record) return given;
  const { fields, unaligned } = autoFieldsOf(
    record,
    given.map(([name]) => name),
  );
  const hasTooManyKeys = descendants(record).some((branch) => branch.hasTooManyKeys && isPair(branch));
  if (hasTooManyKeys || fields.length > MAX_COLUMNS) throw tooManyColumns();
  warnOfLosses(given, names, unaligned, options);
  return [...given, ...fields];
}
