import type { Command } from "commander";
import { writeAtomically } from "../files/whole-output.ts";
import { type Pairs, pair } from "./flags.ts";
import { templateAt } from "./site-folder.ts";
import { print } from "./terminal.ts";

async function render(page: string, flags: { var?: Pairs; root?: string; output?: string }): Promise<void> {
  const template = await templateAt(page, flags.root);
  await (flags.output && flags.output !== "-"
    ? writeAtomically(flags.output, (write) => template.merge(flags.var, write))
    : template.merge(flags.var, print));
}

export function renderCommand(program: Command): void {
  program
    .command("render")
    .summary("render one page")
    .description("Renders a page (.jsp) and prints the result.")
    .argument("<PAGE>", "the page file")
    .option("--var <name=value>", "set a page variable (repeatable)", pair)
    .option(
      "--root <folder>",
      "the site's root folder (default: the nearest folder that contains WEB-INF, or the current folder)",
    )
    .option("-o, --output <file>", "write to this file, atomically")
    .addHelpText("after", "\nExample:\n  pulltag render site/books.jsp --var title=Books -o books.html")
    .action(render);
}
