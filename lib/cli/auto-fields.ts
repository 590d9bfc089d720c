import { statSync } from "node:fs";
import { XmlError } from "../base/errors.ts";
import type { ReaderOptions } from "../input/options.ts";
import { localPathOf } from "../input/source.ts";
import { Kind } from "../parse/kind.ts";
import { Parser } from "../parse/parser.ts";
import { drainAsync, pullNodes } from "../parse/pull.ts";
import { Matcher } from "../path/matcher.ts";
import type { Field } from "../records/field-types.ts";
import { type Query, queryOf } from "../records/query.ts";
import { RecordStream } from "../records/record-stream.ts";
import { ParsedStartTag } from "../records/start-tag.ts";
import type { XmlElement } from "../tree/element.ts";
import { documentsIn } from "./documents.ts";
import { descendants } from "./outline/branch.ts";
import { namesOf } from "./outline/column-names.ts";
import { columnsOf, pathOf } from "./outline/columns.ts";
import { isPair } from "./outline/keys.ts";
import { Survey } from "./outline/survey.ts";
import { surveyElement } from "./outline/survey-element.ts";
import { usageError } from "./terminal.ts";

const MAX_COLUMNS = 1000;
/** Elements that only wrap others are paths but not columns. */
const MAX_PATHS = 20 * MAX_COLUMNS;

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

/** For a path without predicates: surveys the nodes of each record as they are read. */
function surveyStream(parser: Parser, { plan }: Query, survey: Survey): Promise<void> {
  const { node } = parser;
  const matcher = new Matcher(plan).start();
  const tag = new ParsedStartTag(parser);
  let top = Infinity;
  return drainAsync(pullNodes(parser), () => {
    if (node.depth > top) survey.add(node, top);
    else if (node.kind === Kind.Element) {
      matcher.enter(tag);
      top = matcher.hasEnd ? node.depth : Infinity;
      if (matcher.hasEnd) survey.add(node, top);
      if (node.isEmpty) matcher.leave();
    } else if (node.kind === Kind.EndElement) {
      matcher.leave();
      top = Infinity;
    }
  });
}

/** For any path: builds each record, and surveys that. */
function surveyRecords(parser: Parser, query: Query, survey: Survey): Promise<void> {
  const stream = new RecordStream<XmlElement>(parser, query);
  return drainAsync(stream, () => surveyElement(survey, stream.current));
}

/** Whether the second pass will stop at the same error, and so report it after the records that precede it. */
const willRecur = (error: unknown, file: string): boolean =>
  error instanceof XmlError && error.code !== "IO" && (error.line !== undefined || localPathOf(file) !== undefined);

const tooManyColumns = (): XmlError =>
  usageError(
    "The records have more than 1,000 columns, which is too many for --auto-fields. Use --plain, or choose fields with -f or --fields-json.",
  );

/**
 * The first pass of `--auto-fields`. Returns a field for every attribute and leaf element of the records, or none if
 * there are no records. Warnings and errors in the files are left for the second pass to report.
 */
export async function findFields(
  files: string[],
  path: string,
  options: ReaderOptions,
): Promise<[name: string, field: Field][]> {
  const pipe = files.find(isPipe);
  if (pipe !== undefined) {
    const what = pipe === "-" ? "standard input" : `the pipe or device "${pipe}"`;
    throw usageError(
      `--auto-fields reads its input twice, so it cannot read ${what}. Save the input to a file, or use --plain or -f.`,
    );
  }
  const query = queryOf(path, options);
  const survey = new Survey({ maxPaths: MAX_PATHS, maxKeys: MAX_COLUMNS, takesSamples: false, topName: "record" });
  const read = path.includes("[") ? surveyRecords : surveyStream;
  for (const file of files) {
    const ignoreIfRecurring = (error: unknown): void => {
      options.signal?.throwIfAborted();
      if (!willRecur(error, file)) throw error;
    };
    for await (const document of documentsIn(file, { ...options, onWarning: undefined }, ignoreIfRecurring)) {
      await read(new Parser(document.chunks, document.options), query, survey).catch(ignoreIfRecurring);
      if (survey.isTruncated) throw tooManyColumns();
    }
  }
  const [record] = survey.document.children.values();
  if (!record) return [];
  const columns = columnsOf(record, "flat");
  const hasTooManyKeys = descendants(record).some((branch) => branch.hasTooManyKeys && isPair(branch));
  if (hasTooManyKeys || columns.length > MAX_COLUMNS) throw tooManyColumns();
  return namesOf(columns).map((name, at) => [name, columns[at].isList ? [pathOf(columns[at])] : pathOf(columns[at])]);
}
