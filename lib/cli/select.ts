import { existsSync, statSync } from "node:fs";
import { type Command, Option } from "commander";
import { XmlError } from "../base/errors.ts";
import { type Batch, batchesOf, type Envelope } from "../output/batches.ts";
import { FILE_FORMATS } from "../output/file-names.ts";
import { compileSelection } from "../parallel/selection.ts";
import { warnOfQuery } from "../records/advice.ts";
import { plainObjectsFor } from "../records/plain-options.ts";
import { isRange, openRange, optionsFor, type XmlRange } from "../records/range.ts";
import { findFields } from "./auto-fields.ts";
import { fieldFlag } from "./field-flags.ts";
import { addReaderFlags, readerOptionsOf, wholeNumber } from "./flags.ts";
import { checkOutput } from "./output-flags.ts";
import { readFiles } from "./read-files.ts";
import { writeSelection } from "./select-output.ts";
import { type SelectionFlags, selectionOf } from "./selection-flags.ts";
import { FileTally } from "./tally.ts";
import { onInterrupt, usageError, warn } from "./terminal.ts";

interface Flags extends SelectionFlags {
  autoFields?: boolean;
  keepGoing?: boolean;
  offset?: number;
  limit?: number;
  jobs?: number;
  range?: string;
  redis?: string;
  queue?: string;
  parts?: number;
}

/** How long Ctrl-C waits for a `--redis` run to clean up. */
const INTERRUPT_MILLISECONDS = 2000;

const EXAMPLES = `
Examples:
  Print each <book> as one line of JSON:
    pulltag select books.xml book
  Print plain objects, in which "tag" is always an array:
    pulltag select books.xml book --plain --list tag
  Count the matching records in a compressed file:
    pulltag select books.xml.gz 'book[price > 10]' --count
  Write an attribute, a child element and a list to a CSV file:
    pulltag select books.xml book -f id=@id -f title -f 'tags[]=tag' -o books.csv
  Write every field to a Parquet file:
    pulltag select books.xml book --auto-fields -o books.parquet
  Read malformed XML from standard input:
    curl -s https://example.org/feed | pulltag select - item -f link --mode lenient
  Read a large file on four threads:
    pulltag select dump.xml row -f id=@id --jobs 4

Run "pulltag outline FILE" to see the paths in a file and get a suggested command.`;

function rangeOf(json: string, args: string[]): XmlRange {
  let range: unknown;
  try {
    range = JSON.parse(json);
  } catch {
    // Invalid JSON is rejected below.
  }
  if (!isRange(range) || args.length > 2)
    throw usageError('--range requires one line of the output of "pulltag split", and at most one file.');
  const [file] = args.length === 1 && args[0] === range.path ? [] : args;
  return { ...range, file: file ?? range.file };
}

function isSwapped(file: string, path: string): boolean {
  const isMissing = file !== "-" && !/^[a-z]+:\/\//i.test(file) && !existsSync(file);
  return isMissing && existsSync(path) && statSync(path).isFile();
}

async function select(args: string[], flags: Flags): Promise<void> {
  const range = flags.range === undefined ? undefined : rangeOf(flags.range, args);
  if (!range && args.length < 2)
    throw usageError("select needs a file and a path, as in: pulltag select books.xml book");
  const files = args.slice(0, -1);
  const path = range ? (args[1] ?? range.path) : args[args.length - 1];
  if (!flags.redis && (flags.parts || flags.queue))
    throw usageError("--parts and --queue require --redis. For threads, use --jobs.");
  if (!range && isSwapped(files[0], path)) throw usageError(`The path comes last: pulltag select ${path} ${files[0]}`);
  checkOutput(flags, Boolean(flags.field || flags.autoFields) || flags.fieldsJson !== undefined);
  const interrupted = new AbortController();
  const field = flags.autoFields ? await findFields(files, path, readerOptionsOf(flags), flags.field) : flags.field;
  const selection = selectionOf(path, { ...flags, field }, interrupted.signal);
  if (range) selection.options = optionsFor(range, selection.options);
  const { query, shape } = compileSelection(selection);
  warnOfQuery(query, warn);
  const window = { offset: flags.offset ?? 0, limit: flags.limit ?? Infinity };
  const frame: Envelope = { head: !range?.start, tail: range?.end === range?.size, before: range?.before ?? 0 };

  const tally = flags.keepGoing ? new FileTally() : undefined;
  let batches: AsyncIterable<Batch>;
  if (range) {
    const pull = openRange(range, { ...query, ...window }, selection.options);
    batches = batchesOf(pull, shape, plainObjectsFor(selection, { onWarning: warn }));
  } else {
    const { redis, queue, parts, jobs = 1 } = flags;
    batches = readFiles(files, selection, {
      window,
      jobs,
      tally,
      queueing: redis ? { redis, queue, parts } : undefined,
    });
  }

  const done = writeSelection(batches, { query, shape, frame }, flags);
  if (flags.redis) {
    // The jobs and their work folder outlive this process unless it removes them.
    onInterrupt(() => {
      interrupted.abort(new XmlError("QUEUE", "Stopped. The remaining jobs are cancelled."));
      // The run may be waiting to print to a pipe that nobody reads.
      return Promise.race([
        done.catch(() => undefined),
        new Promise((resolve) => setTimeout(resolve, INTERRUPT_MILLISECONDS)),
      ]);
    });
  }
  await done;
  tally?.close();
}

export function selectCommand(program: Command): void {
  const command = program
    .command("select")
    .summary("extract records as JSON, CSV, TSV, XML or Parquet")
    .description(
      "Extracts the elements (records) that match PATH. PATH is an element name or an XPath-style path, such as book or 'shelf/book[price > 10]'. Each FILE is an XML file (may be compressed), archive, folder or URL, or - for standard input.",
    )
    .usage("[options] FILE... PATH")
    .argument("[files-and-path...]")
    .option(
      "-f, --field <name=path>",
      "a field to extract, such as title or id=@id (repeatable); name[]=path makes a list; without fields, whole records are written",
      fieldFlag,
    )
    .addOption(
      new Option(
        "--fields-json <json-or-file>",
        "define the fields in JSON, like the library's fields option; allows nested, typed and keyed fields",
      ).conflicts("field"),
    )
    .addOption(
      new Option(
        "--auto-fields",
        "create a column for every attribute and leaf element, after those of -f; reads the input twice",
      ).conflicts(["fieldsJson", "plain", "range"]),
    )
    .addOption(
      new Option("--plain", "write each record as a plain JSON object").conflicts(["field", "fieldsJson", "trim"]),
    )
    .option(
      "--list <name>",
      "with --plain, always write this element as an array (repeatable)",
      (name, earlier: string[] = []) => [...earlier, name],
    )
    .addOption(
      new Option(
        "--format <format>",
        "the output format; by default taken from the extension of -o, or ndjson",
      ).choices(FILE_FORMATS),
    )
    .option("-o, --output <file>", "write to this file, atomically; a name ending in .gz is compressed")
    .option("--count", "print only the number of records")
    .option("--offset <n>", "skip the first n records", wholeNumber(0))
    .option("--limit <n>", "stop after n records", wholeNumber(0))
    .option("--trim", "remove whitespace around each field value")
    .option("--allow-formulas", "in CSV and TSV, do not escape cells that a spreadsheet would run as formulas")
    .addOption(
      new Option(
        "--keep-going",
        "report a file that fails and continue with the next; the exit code is then 1",
      ).conflicts(["range", "redis"]),
    )
    .optionsGroup("Large files:")
    .addOption(
      new Option("-j, --jobs <n>", "read on n threads").argParser(wholeNumber(1)).conflicts(["range", "redis"]),
    )
    .addOption(new Option("--range <json>", 'read one range printed by "pulltag split"').conflicts("redis"))
    .addOption(
      new Option(
        "--redis <url>",
        'distribute the work to "pulltag worker" processes through this Redis server',
      ).conflicts(["offset", "limit", "baseUrl", "member"]),
    )
    .option("--parts <n>", "with --redis, the number of jobs to create (default: 16)", wholeNumber(1))
    .option("--queue <name>", "with --redis, the queue name (default: pulltag)")
    .addHelpText("after", EXAMPLES)
    .action(select);
  addReaderFlags(command, { paths: true });
}
