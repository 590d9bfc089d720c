import { checkCommand } from "../check.ts";
import { filterCommand } from "../filter.ts";
import { outlineCommand } from "../outline.ts";
import { runProgram } from "../program.ts";
import { readInParallel } from "../read-in-parallel.ts";
import { renderCommand } from "../render.ts";
import { selectCommand } from "../select.ts";
import { serveCommand } from "../serve.ts";
import { splitCommand } from "../split.ts";
import { tablesCommand } from "../tables.ts";
import { workerCommand } from "../worker.ts";

runProgram([
  tablesCommand,
  (program) => selectCommand(program, readInParallel),
  filterCommand,
  outlineCommand,
  checkCommand,
  renderCommand,
  serveCommand,
  splitCommand,
  workerCommand,
]);
