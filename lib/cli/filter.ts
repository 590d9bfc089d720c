import { type Command, Option } from "commander";
import { filterDocument } from "../output/filter/filter.ts";
import { type FilterOutput, NEXT_FILE } from "../output/filter/parts.ts";
import { writeOutputFile } from "../output/output-file.ts";
import { filesInFolder, isFolder } from "./documents.ts";
import { addReaderFlags, type ReaderFlags, readerOptionsOf, sourceOf, wholeNumber } from "./flags.ts";
import { clearProgress, progressOf } from "./progress.ts";
import { print, usageError } from "./terminal.ts";

interface Flags extends ReaderFlags {
  drop?: boolean;
  perFile?: number;
  output?: string;
}

const EXAMPLES = `
Examples:
  Keep only the books that cost more than 10:
    pulltag filter books.xml 'book[price > 10]'
  Read and write compressed files:
    pulltag filter dump.xml.gz 'page[ns = 0]' -o articles.xml.gz
  Remove every <tag> element:
    pulltag filter books.xml tag --drop
  Split a file into documents of 1,000 records each:
    pulltag filter dump.xml page --per-file 1000 -o 'part-{n}.xml'`;

function checkFlags({ mode, perFile, output }: Flags): void {
  if (mode === "lenient" || mode === "html") {
    throw usageError(
      `filter copies a document as it was written, so it cannot read with --mode ${mode}. To get repaired records, use "pulltag select --format xml".`,
    );
  }
  if (perFile !== undefined && !output?.includes("{n}"))
    throw usageError("--per-file needs an output name that contains {n} for the file number, as in: -o 'part-{n}.xml'");
}

/** Writes one document. Returns whether another follows. */
async function writeDocument(
  output: AsyncIterator<FilterOutput>,
  write: (bytes: Uint8Array) => unknown,
): Promise<boolean> {
  for (;;) {
    const { done, value } = await output.next();
    if (done || value === NEXT_FILE) return !done;
    if (value.length > 0) await write(value);
  }
}

const writeFile = (output: AsyncIterator<FilterOutput>, name: string): Promise<boolean> =>
  writeOutputFile(name, (write) => writeDocument(output, write));

async function filter(file: string, path: string, flags: Flags): Promise<void> {
  checkFlags(flags);
  const { drop, perFile, output: name = "-" } = flags;
  const options = { ...readerOptionsOf(flags), onProgress: progressOf(name === "-"), drop, perFile };
  const [inFolder] = isFolder(file) ? await filesInFolder(file, flags.member, false) : [];
  const member = inFolder === undefined ? flags.member : undefined;
  const output = filterDocument(sourceOf(inFolder ?? file), path, { ...options, member });
  try {
    if (name === "-") await writeDocument(output, print);
    else if (perFile === undefined) await writeFile(output, name);
    else for (let number = 1; await writeFile(output, name.replaceAll("{n}", String(number))); ) number++;
  } finally {
    clearProgress();
    await output.return();
  }
}

export function filterCommand(program: Command): void {
  const command = program
    .command("filter")
    .summary("copy a file without some of its elements")
    .description(
      'Copies FILE, removing the elements that PATH names but that fail its [conditions]. Everything else is copied unchanged. It reads one document: run it once for each file, or combine the records of several with "pulltag select --format xml". The lenient and html modes are not supported.',
    )
    .argument("<FILE>", "an XML file (may be compressed), archive or URL, or - for standard input")
    .argument("<PATH>", "the elements to keep, such as 'book[price > 10]'")
    .option("--drop", "remove the matching elements instead of keeping them")
    .addOption(
      new Option(
        "--per-file <n>",
        "split the output into documents of n records each; {n} in -o becomes the file number",
      )
        .argParser(wholeNumber(1))
        .conflicts("drop"),
    )
    .option("-o, --output <file>", "write to this file, atomically; a name ending in .gz is compressed")
    .addHelpText("after", EXAMPLES)
    .action(filter);
  addReaderFlags(command, { paths: true });
}
