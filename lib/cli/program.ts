import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { exitCodeOf, note, report, watchProcess } from "./terminal.ts";

const EXAMPLES = `
Examples:
  pulltag outline books.xml                                    see what is in a file
  pulltag select books.xml book -f id=@id -f title --format csv  take its records
  pulltag filter books.xml 'book[price > 10]' -o dear.xml      make a smaller file of the same format
  pulltag check feed.xml page.jsp                              find what is wrong
  pulltag serve site                                           serve tag pages

Each command has a --help of its own. Exit codes: 0, 1 for bad input, 2 for a wrong call.`;

/** Runs the command that the process's arguments name. Each function adds one command to the program. */
export function runProgram(commands: ((program: Command) => void)[]): void {
  const program = new Command("pulltag")
    .description("Read XML of any size.")
    .version(createRequire(import.meta.url)("../package.json").version)
    .addHelpText("after", EXAMPLES)
    .showHelpAfterError("Add --help to see how it is called.")
    .exitOverride();
  for (const add of commands) add(program);

  watchProcess();
  // If the runtime loses an event, the event loop empties while the command still waits. That is not a success.
  const onUnfinished = (): void => {
    note("pulltag: The command stopped before it had finished.");
    process.exitCode = 1;
  };
  process.once("beforeExit", onUnfinished);
  program
    .parseAsync()
    .finally(() => process.off("beforeExit", onUnfinished))
    .catch((error) => {
      if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
      else {
        report(error);
        process.exitCode = exitCodeOf(error, ["select", "filter", "split"].includes(program.args[0]));
      }
    });
}
