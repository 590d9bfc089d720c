// Runs the command that the process's arguments name.
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { checkCommand } from "./check.ts";
import { filterCommand } from "./filter.ts";
import { outlineCommand } from "./outline.ts";
import { renderCommand } from "./render.ts";
import { selectCommand } from "./select.ts";
import { serveCommand } from "./serve.ts";
import { splitCommand } from "./split.ts";
import { writeError, writeOutput } from "./standard-streams.ts";
import { tablesCommand } from "./tables.ts";
import { exitCodeOf, note, report, watchSignals } from "./terminal.ts";
import { workerCommand } from "./worker.ts";

const EXAMPLES = `
Examples:
  See what is in a file:
    pulltag outline books.xml
  Turn a whole file into a SQLite database:
    pulltag tables books.xml -o books.sqlite
  Extract records as CSV:
    pulltag select books.xml book -f id=@id -f title --format csv
  Copy a file, keeping only some records:
    pulltag filter books.xml 'book[price > 10]' -o expensive.xml
  Find errors:
    pulltag check feed.xml page.jsp
  Serve a folder of pages:
    pulltag serve site

Run "pulltag COMMAND --help" for the options of a command.
Exit codes: 0 for success, 1 for invalid input, 2 for incorrect usage.`;

/** In the order of the help. Each adds one command to the program. */
const COMMANDS = [
  tablesCommand,
  selectCommand,
  filterCommand,
  outlineCommand,
  checkCommand,
  renderCommand,
  serveCommand,
  splitCommand,
  workerCommand,
];

const program = new Command("pulltag")
  .description("Inspect, convert, filter and check XML files of any size.")
  .version(createRequire(import.meta.url)("../package.json").version)
  .addHelpText("after", EXAMPLES)
  .showHelpAfterError("Add --help for usage and examples.")
  .configureOutput({ writeOut: writeOutput, writeErr: writeError })
  .exitOverride();
for (const add of COMMANDS) add(program);

watchSignals();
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
      process.exitCode = exitCodeOf(error, ["select", "filter", "split", "tables"].includes(program.args[0]));
    }
  });
