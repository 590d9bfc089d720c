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
    .summary("cut a file into ranges")
    .description('Cuts a file between records, and prints each range as a line of JSON for "select --range".')
    .argument("<FILE>")
    .argument("<PATH>")
    .option("--parts <n>", "how many ranges to aim for (default: one for each core)", wholeNumber(1))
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
