import { type Command, InvalidArgumentError } from "commander";
import type { ReaderOptions } from "../input/options.ts";
import { Parser } from "../parse/parser.ts";
import { drainAsync } from "../parse/pull.ts";
import { MAX_KEYS } from "../shape/groups.ts";
import { suggestSelection } from "../shape/outline/suggestion.ts";
import { treeOf } from "../shape/outline/tree.ts";
import { Survey } from "../shape/survey.ts";
import { documentsIn } from "./documents.ts";
import { addReaderFlags, type ReaderFlags, readerOptionsOf } from "./flags.ts";
import { clearProgress, progressOf } from "./progress.ts";
import { quoteForShell } from "./shell-quoting.ts";
import { FileTally } from "./tally.ts";
import { escapeControls, exitCodeOf, print } from "./terminal.ts";
import { pipeAmong } from "./two-passes.ts";

interface Flags extends ReaderFlags {
  sample?: number;
  keepGoing?: boolean;
}

const MAX_PATHS = 2000;
const MAX_NAMED_PATHS = 10;

function megabytes(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a number of megabytes above 0, such as 10 or 0.5.");
}

/** The flags of this invocation, to repeat in suggested commands, because the file may be unreadable without them. */
function repeatedFlags(command: Command): string[] {
  return command.options
    .filter((option) => option.long !== "--sample")
    .filter((option) => command.getOptionValueSource(option.attributeName()) === "cli")
    .flatMap((option) => [
      option.long as string,
      ...(option.required ? [String(command.opts()[option.attributeName()]).replace("Infinity", "none")] : []),
    ]);
}

/** Reads a file into the survey. Returns whether the sample ended before the file did. */
async function read(file: string, flags: Flags, survey: Survey, tally: FileTally | undefined): Promise<boolean> {
  const showProgress = progressOf(false);
  const maxBytes = (flags.sample ?? Infinity) * 1e6;
  let earlierBytes = 0;
  let parsedBytes = 0;
  let isSampled = false;
  const onProgress: ReaderOptions["onProgress"] = (progress) => {
    // Progress is reported before a chunk is parsed, so the sample ends when the chunk after it arrives.
    isSampled ||= earlierBytes + parsedBytes >= maxBytes && progress.bytesRead > parsedBytes;
    parsedBytes = progress.bytesRead;
    showProgress?.(progress);
  };
  for await (const { chunks, options } of documentsIn(
    file,
    { ...readerOptionsOf(flags), onProgress },
    tally?.onError,
  )) {
    const parser = new Parser(chunks, options);
    await drainAsync(survey.pullOf(parser, () => isSampled)).then(() => tally?.onRead(), tally?.onError);
    if (isSampled) break;
    // The files of a folder each count their bytes from the start.
    if (!parser.input.source.container) [earlierBytes, parsedBytes] = [earlierBytes + parsedBytes, 0];
  }
  return isSampled;
}

function listLeftOut(paths: string[]): string[] {
  const more = paths.length - MAX_NAMED_PATHS;
  return [
    "The select command leaves out values at these paths:",
    ...paths.slice(0, MAX_NAMED_PATHS).map((path) => `  ${path}`),
    ...(more > 0 ? [`  and ${more.toLocaleString("en")} more`] : []),
  ];
}

async function outline(file: string, name: string | undefined, flags: Flags, command: Command): Promise<void> {
  const survey = new Survey({ maxPaths: MAX_PATHS, maxKeys: MAX_KEYS, takesSamples: true });
  const { document } = survey;
  const printTree = (): unknown => {
    clearProgress();
    return print(
      escapeControls(treeOf(document)) + (survey.isTruncated ? "… and more paths that are not shown.\n" : ""),
    );
  };
  const tally = flags.keepGoing ? new FileTally() : undefined;
  const isSampled = await read(file, flags, survey, tally)
    .catch((error) => {
      // The process exits while it prints the tree if its output has been closed.
      process.exitCode = exitCodeOf(error);
      throw error;
    })
    .finally(printTree);
  if (isSampled) await print(`… in the first ${flags.sample} MB. The rest may have other paths.\n`);
  tally?.close();
  if (document.children.size === 0) return;
  const { path, words, notes, leftOut, inner } = suggestSelection(document, name);
  const source = /^-./s.test(file) ? `./${file}` : file;
  const commandLine = (verb: string, rest: string[], input = source): string =>
    `pulltag ${[verb, input, ...rest, ...repeatedFlags(command)].map(quoteForShell).join(" ")}`;
  const toTables = ["-o", "tables.sqlite"];
  const tablesHint = pipeAmong([file])
    ? `To keep every value, save the input to a file: ${commandLine("tables", toTables, "FILE")}`
    : `To keep every value: ${commandLine("tables", toTables)}`;
  const sample = flags.sample === undefined ? [] : ["--sample", String(flags.sample)];
  const lines = [
    ...notes,
    ...(leftOut.length > 0 ? [...listLeftOut(leftOut), tablesHint] : []),
    ...inner.map((other) => `To get one row per ${other}: ${commandLine("outline", [other, ...sample])}`),
    `${name ? "The" : "The likeliest"} record is ${path}. To extract it, run:`,
    `  ${commandLine("select", [path, ...words])}`,
  ];
  await print(escapeControls(`\n${lines.join("\n")}\n`));
}

export function outlineCommand(program: Command): void {
  const command = program
    .command("outline")
    .summary("show the structure of a file and suggest a select command")
    .description(
      "Shows the elements and attributes in FILE as a tree, with a count and a sample value for each. Then guesses which element is the record, and prints a select command that extracts it.",
    )
    .argument("<FILE>", "an XML file (may be compressed), archive, folder or URL, or - for standard input")
    .argument("[NAME]", "the element to use as the record, if the guess is wrong")
    .option("--sample <MB>", "read only this many megabytes from the start", megabytes)
    .option("--keep-going", "report a file that fails and continue with the next; the exit code is then 1")
    .addHelpText(
      "after",
      "\nExamples:\n  pulltag outline dump.xml.gz\n  pulltag outline books.xml author\n  unzip -p export.zip | pulltag outline - --sample 10",
    )
    .action(outline);
  addReaderFlags(command);
}
