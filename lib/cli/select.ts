import { existsSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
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
import { writeSelection } from "./select-output.ts";
import { fromFiles, onWorkers } from "./select-readings.ts";
import { type SelectionFlags, selectionOf } from "./selection-flags.ts";
import { FileTally } from "./tally.ts";
import { onInterrupt, warn, wrongCall } from "./terminal.ts";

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

/** How long Ctrl-C waits for a run through the queue to clean up. */
const INTERRUPT_MILLISECONDS = 2000;

const EXAMPLES = `
Examples:
  pulltag select books.xml book                       whole records, one JSON object a line
  pulltag select books.xml book --plain --list tag    the same as ordinary objects
  pulltag select books.xml.gz 'book[price > 10]' --count
  pulltag select books.xml book -f id=@id -f title -f 'tags[]=tag' -o books.csv
  pulltag select books.xml book --auto-fields -o books.parquet
  curl -s https://example.org/feed | pulltag select - item -f link --mode lenient
  pulltag select dump.xml row -f id=@id --jobs 4

"pulltag outline FILE" shows the paths in a file, and writes a command like these.`;

function rangeOf(json: string, args: string[]): XmlRange {
  let range: unknown;
  try {
    range = JSON.parse(json);
  } catch {
    // It is refused below.
  }
  if (!isRange(range) || args.length > 2)
    throw wrongCall('--range takes one line of what "pulltag split" prints, and one file at most.');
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
    throw wrongCall("select needs a file and a path, as in: pulltag select books.xml book");
  const files = args.slice(0, -1);
  const path = range ? (args[1] ?? range.path) : args[args.length - 1];
  if (!flags.redis && (flags.parts || flags.queue))
    throw wrongCall("--parts and --queue go with --redis. For threads, use --jobs.");
  if (!range && isSwapped(files[0], path)) throw wrongCall(`The path comes last: pulltag select ${path} ${files[0]}`);
  checkOutput(flags, Boolean(flags.field || flags.autoFields) || flags.fieldsJson !== undefined);
  const interrupted = new AbortController();
  const field = flags.autoFields ? await findFields(files, path, readerOptionsOf(flags)) : flags.field;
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
  } else if (flags.redis) batches = onWorkers(files, selection, flags);
  else batches = fromFiles(files, selection, { window, jobs: flags.jobs ?? 1, tally });

  const done = writeSelection(batches, { query, shape, frame }, flags);
  if (flags.redis) {
    // Jobs and their folder outlive this process unless it takes them back.
    onInterrupt(() => {
      interrupted.abort(new XmlError("QUEUE", "Stopped. The remaining jobs are cancelled."));
      // The run may be waiting to print to a pipe that nobody reads.
      return Promise.race([done.catch(() => undefined), sleep(INTERRUPT_MILLISECONDS)]);
    });
  }
  await done;
  tally?.close();
}

export function selectCommand(program: Command): void {
  const command = program
    .command("select")
    .summary("take records out of files")
    .description(
      "Takes the records that PATH selects. A FILE may be compressed, an archive, a folder, a URL, or - for standard input.",
    )
    .usage("[options] FILE... PATH")
    .argument("[files-and-path...]")
    .option("-f, --field <name=path>", "a field; name[]=path makes a list; without any, whole records", fieldFlag)
    .addOption(
      new Option("--fields-json <json-or-file>", "the library's fields as JSON: nested, typed or keyed").conflicts(
        "field",
      ),
    )
    .addOption(
      new Option("--auto-fields", "a column for every attribute and leaf; reads the input twice").conflicts([
        "field",
        "fieldsJson",
        "plain",
        "range",
      ]),
    )
    .addOption(
      new Option("--plain", "each record as an ordinary JSON object").conflicts(["field", "fieldsJson", "trim"]),
    )
    .option("--list <name>", "with --plain, an element that is always an array", (name, earlier: string[] = []) => [
      ...earlier,
      name,
    ])
    .addOption(
      new Option("--format <format>", "default: by the name of the output file, else ndjson").choices(FILE_FORMATS),
    )
    .option("-o, --output <file>", "write this file, whole or not at all; a name that ends in .gz compresses it")
    .option("--count", "print only the number of records")
    .option("--offset <n>", "pass over so many records", wholeNumber(0))
    .option("--limit <n>", "stop after so many records", wholeNumber(0))
    .option("--trim", "strip white space around each field")
    .option("--allow-formulas", "in CSV and TSV, leave cells that a spreadsheet would run")
    .addOption(
      new Option("--keep-going", "report a bad file and go on; the exit code is then 1").conflicts(["range", "redis"]),
    )
    .optionsGroup("Large files:")
    .addOption(
      new Option("-j, --jobs <n>", "read on so many threads").argParser(wholeNumber(1)).conflicts(["range", "redis"]),
    )
    .addOption(new Option("--range <json>", 'read one range from "pulltag split"').conflicts("redis"))
    .addOption(
      new Option("--redis <url>", 'hand the work to "pulltag worker" processes').conflicts([
        "offset",
        "limit",
        "baseUrl",
        "member",
      ]),
    )
    .option("--parts <n>", "with --redis, how many jobs to make", wholeNumber(1))
    .option("--queue <name>", "with --redis, the queue's name")
    .addHelpText("after", EXAMPLES)
    .action(select);
  addReaderFlags(command, { paths: true });
}
