import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { type Command, Option } from "commander";
import { codeOf, XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import { createWhole } from "../files/whole-output.ts";
import { readFailure } from "../input/chunks.ts";
import { FOLDER_FORMATS, openFolder } from "../output/tables/folder.ts";
import { Splitter } from "../output/tables/splitter.ts";
import { openDatabase, readStoredSchema, SQLITE_SIGNATURE } from "../output/tables/sqlite.ts";
import { type Table, tablesOf } from "../output/tables/table-plan.ts";
import { drainAsync } from "../parse/pull.ts";
import { parseSchema, type Schema } from "../shape/table-schema.ts";
import { MAX_PATHS, TableSurvey } from "../shape/table-survey.ts";
import { schemaOf } from "../shape/tables.ts";
import { addReaderFlags, type ReaderFlags, readerOptionsOf } from "./flags.ts";
import { clearProgress } from "./progress.ts";
import { noteGuarded } from "./select-output.ts";
import { FileTally } from "./tally.ts";
import { note, usageError, warn } from "./terminal.ts";
import { changedError, pipeAmong, TwoPasses } from "./two-passes.ts";

interface Flags extends ReaderFlags {
  output: string;
  format?: (typeof FOLDER_FORMATS)[number] | "sqlite";
  schema?: string;
  text?: boolean;
  allowFormulas?: boolean;
  keepGoing?: boolean;
}

const EXAMPLES = `
Examples:
  Write a SQLite database:
    pulltag tables dump.xml.bz2 -o dump.sqlite
  Write a folder with a Parquet file for each table:
    pulltag tables dump.xml -o dump
  Give next month's dump the same tables, in one pass:
    pulltag tables next.xml --schema dump/schema.json -o next`;

function isDatabase(path: string): boolean {
  if (!statSync(path).isFile()) return false;
  const start = Buffer.alloc(SQLITE_SIGNATURE.length);
  const descriptor = openSync(path, "r");
  readSync(descriptor, start);
  closeSync(descriptor);
  return start.toString() === SQLITE_SIGNATURE;
}

async function readSchema(given: string): Promise<Schema> {
  try {
    const path = statSync(given).isDirectory() ? `${given}/schema.json` : given;
    return parseSchema(isDatabase(path) ? await readStoredSchema(path) : readFileSync(path, "utf8"), path);
  } catch (error) {
    throw readFailure(error, given);
  }
}

/** The first pass, if one is needed. */
async function findSchema(
  passes: TwoPasses,
  given: Schema | undefined,
  { text = false, keepGoing = false }: Flags,
): Promise<Schema> {
  if (!given) {
    const survey = new TableSurvey(keepGoing);
    await passes.first((parser) => survey.read(parser));
    return schemaOf(survey.document, text);
  }
  if (keepGoing) {
    const trial = new Splitter(tablesOf(given), { add: ignore });
    await passes.first((parser) => drainAsync(trial.pullOf(parser)));
  }
  return given;
}

function listTables(tables: Table[], { rowCounts }: Splitter): void {
  const counts = rowCounts.map((count) => count.toLocaleString("en"));
  const [nameWidth, countWidth] = [tables.map(({ name }) => name), counts].map((texts) =>
    Math.max(...texts.map(({ length }) => length)),
  );
  for (const [at, { name }] of tables.entries())
    note(`${name.padEnd(nameWidth)}  ${counts[at].padStart(countWidth)} ${rowCounts[at] === 1 ? "row" : "rows"}`);
}

function formatOf({ output, format }: Flags): NonNullable<Flags["format"]> {
  const isDatabaseName = /\.(sqlite3?|db)$/i.test(output);
  if (output === "-")
    throw usageError("tables cannot write to standard output. Give -o a folder, or a file such as dump.sqlite.");
  if (isDatabaseName && (format ?? "sqlite") !== "sqlite")
    throw usageError(
      `"${output}" is the name of a SQLite database. For --format ${format}, give -o the name of a folder.`,
    );
  return format ?? (isDatabaseName ? "sqlite" : "parquet");
}

async function writeTables(files: string[], flags: Flags): Promise<void> {
  const format = formatOf(flags);
  const given = flags.schema === undefined ? undefined : await readSchema(flags.schema);
  const pipe = (!given || flags.keepGoing) && pipeAmong(files);
  if (pipe)
    throw usageError(
      `tables reads its input twice, so it cannot read ${pipe}. Save the input to a file, or use --schema without --keep-going.`,
    );
  const tally = flags.keepGoing ? new FileTally() : undefined;
  const passes = new TwoPasses(files, readerOptionsOf(flags), tally);
  const summarize = await createWhole(flags.output, format !== "sqlite", async (path) => {
    const schema = await findSchema(passes, given, flags);
    if (tally?.hasReadNothing)
      throw new XmlError("NO_ROOT", "No file could be read, so there is no output.", { source: "pulltag" });
    const tables = tablesOf(schema);
    const output = await (format === "sqlite"
      ? openDatabase(path, schema, tables)
      : openFolder(path, schema, tables, format, !flags.allowFormulas));
    try {
      const splitter = new Splitter(tables, output);
      await passes.last((parser) =>
        drainAsync(splitter.pullOf(parser)).catch((error) => {
          // Every value fitted the schema in the first pass.
          throw !given && codeOf(error) === "BAD_VALUE" ? changedError(parser.document.sourceName) : error;
        }),
      );
      output.finish();
      return (): void => {
        if (splitter.uncovered.size > 0)
          warn(
            new XmlError(
              "NO_MATCH",
              `The schema has no column for these values, so they were left out: ${splitter.describeUncovered()}.`,
            ),
          );
        noteGuarded(output.guarded);
        listTables(tables, splitter);
      };
    } finally {
      output.close();
    }
  }).finally(clearProgress);
  summarize();
  tally?.close();
}

export function tablesCommand(program: Command): void {
  const command = program
    .command("tables")
    .summary("turn whole documents into related, typed tables")
    .description(
      `Writes every attribute and text of the documents to related, typed tables: a SQLite database, or a folder with a file for each table. It needs no configuration, and reads the input twice. The input may have up to ${MAX_PATHS.toLocaleString("en")} different paths.`,
    )
    .argument("<FILE...>", "an XML file (may be compressed), archive, folder or URL")
    .requiredOption("-o, --output <name>", "a new database (.sqlite, .sqlite3 or .db), or a new or empty folder")
    .addOption(
      new Option("--format <format>", "the format of the output (default for a folder: parquet)").choices([
        ...FOLDER_FORMATS,
        "sqlite",
      ]),
    )
    .option(
      "--schema <file>",
      "use the tables of an earlier run, from its schema.json or database; reads the input once",
    )
    .addOption(new Option("--text", "make every column text").conflicts("schema"))
    .option("--allow-formulas", "in CSV and TSV, do not escape cells that a spreadsheet would run as formulas")
    .option("--keep-going", "report a file that fails and leave all of it out; the exit code is then 1")
    .addHelpText("after", EXAMPLES)
    .action(writeTables);
  addReaderFlags(command);
}
