import type { Command } from "commander";
import { writeWhole } from "../edit/pending-file.ts";
import { type Pairs, pair } from "./flags.ts";
import { templateAt } from "./site-folder.ts";
import { print } from "./terminal.ts";

async function render(page: string, flags: { var?: Pairs; root?: string; output?: string }): Promise<void> {
  const template = await templateAt(page, flags.root);
  await (flags.output
    ? writeWhole(flags.output, (write) => template.merge(flags.var, write))
    : template.merge(flags.var, print));
}

export function renderCommand(program: Command): void {
  program
    .command("render")
    .summary("render one page")
    .argument("<PAGE>")
    .option("--var <name=value>", "set a page variable", pair)
    .option("--root <folder>", "the site; by default the nearest folder with a WEB-INF, else the current one")
    .option("-o, --output <file>", "write this file, whole or not at all")
    .addHelpText("after", "\nExample:\n  pulltag render site/books.jsp --var title=Books -o books.html")
    .action(render);
}
