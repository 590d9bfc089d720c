import type { Command } from "commander";
import { isPageSource } from "../pages/page-names.ts";
import { Parser } from "../parse/parser.ts";
import { drainAsync, pullNothing } from "../parse/pull.ts";
import { addReaderFlags, type ReaderFlags, readerOptionsOf, sourceOf } from "./flags.ts";
import { progressOf } from "./progress.ts";
import { templateAt } from "./site-folder.ts";
import { exitCodeOf, note, report } from "./terminal.ts";

async function check(files: string[], flags: ReaderFlags & { root?: string }): Promise<void> {
  const options = { ...readerOptionsOf(flags), onProgress: progressOf(false) };
  for (const file of files) {
    try {
      await (isPageSource(file)
        ? templateAt(file, flags.root)
        : drainAsync(pullNothing(new Parser(sourceOf(file), options))));
      note(`${file}: ok`);
    } catch (error) {
      report(error);
      process.exitCode = exitCodeOf(error);
    }
  }
}

export function checkCommand(program: Command): void {
  const command = program
    .command("check")
    .summary("find faults in XML files and pages")
    .description("Checks that XML is well formed, and that pages (.jsp, .jspf) compile. It does not validate.")
    .argument("<FILE...>")
    .option("--root <folder>", "the site that the pages belong to")
    .addHelpText("after", "\nExamples:\n  pulltag check data/*.xml\n  pulltag check site/*.jsp")
    .action(check);
  addReaderFlags(command, { mode: "strict" });
}
