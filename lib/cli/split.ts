import type { Command } from "commander";
import { addReaderFlags, type ReaderFlags, readerOptionsOf, wholeNumber } from "./flags.ts";
import { clearProgress, progressOf } from "./progress.ts";
import { print } from "./terminal.ts";

const EXAMPLE = `
Example:
  pulltag split dump.xml row --parts 8 | parallel -k pulltag select -f id=@id --range {} > rows.ndjson`;

export function splitCommand(program: Command): void {
  const command = program
    .command("split")
    .summary("divide a file into ranges for parallel processing")
    .description(
      'Divides FILE into byte ranges at record boundaries, and prints each range as a line of JSON for "pulltag select --range". The file is not changed.',
    )
    .argument("<FILE>", "a local XML file")
    .argument("<PATH>", "the records, such as row")
    .option("--parts <n>", "the target number of ranges (default: one per CPU core)", wholeNumber(1))
    .addHelpText("after", EXAMPLE)
    .action(async (file: string, path: string, flags: ReaderFlags & { parts?: number }) => {
      const { split } = await import("../parallel/split.ts");
      const ranges = await split(file, path, {
        ...readerOptionsOf(flags),
        parts: flags.parts,
        onProgress: progressOf(false),
      });
      clearProgress();
      await print(ranges.map((range) => `${JSON.stringify(range)}\n`).join(""));
    });
  addReaderFlags(command, { paths: true });
}
