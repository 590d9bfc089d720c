import type { Command } from "commander";
import type { ReaderOptions } from "../input/options.ts";
import { isPageSource } from "../pages/page-names.ts";
import { Parser } from "../parse/parser.ts";
import { drainAsync, pullForChecking } from "../parse/pull.ts";
import { documentsIn, isFolder } from "./documents.ts";
import { addReaderFlags, type ReaderFlags, readerOptionsOf } from "./flags.ts";
import { progressOf } from "./progress.ts";
import { templateAt } from "./site-folder.ts";
import { exitCodeOf, note, report, warn } from "./terminal.ts";

async function checkDocuments(file: string, given: ReaderOptions, fail: (error: unknown) => void): Promise<void> {
  for await (const { chunks, options } of documentsIn(file, given, fail)) {
    const parser = new Parser(chunks, options);
    const nameOf = (): string => (parser.input.source.container || isFolder(file) ? parser.document.sourceName : file);
    await drainAsync(pullForChecking(parser)).then(() => note(`${nameOf()}: ok`), fail);
  }
}

async function checkPage(file: string, root: string | undefined): Promise<void> {
  for (const warning of (await templateAt(file, root)).warnings) warn(warning);
  note(`${file}: ok`);
}

async function check(files: string[], flags: ReaderFlags & { root?: string }): Promise<void> {
  const options = { ...readerOptionsOf(flags), onProgress: progressOf(false) };
  const fail = (error: unknown): void => {
    report(error);
    process.exitCode = exitCodeOf(error);
  };
  for (const file of files) {
    if (isPageSource(file)) await checkPage(file, flags.root).catch(fail);
    else await checkDocuments(file, options, fail).catch(fail);
  }
}

export function checkCommand(program: Command): void {
  const command = program
    .command("check")
    .summary("check XML files and pages for errors")
    .description(
      "Checks that XML files are well-formed and that pages (.jsp, .jspf) compile. It does not validate against a DTD or schema.",
    )
    .argument("<FILE...>", "a page, XML file, archive, folder or URL, or - for standard input")
    .option("--root <folder>", "the root folder of the site that the pages belong to")
    .addHelpText(
      "after",
      "\nExamples:\n  pulltag check data/*.xml\n  pulltag check export.zip --member '*.xml'\n  pulltag check site/*.jsp --root site",
    )
    .action(check);
  addReaderFlags(command, { mode: "strict" });
}
