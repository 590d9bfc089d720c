import { checkCommand } from "../check.ts";
import { outlineCommand } from "../outline.ts";
import { runProgram } from "../program.ts";
import { renderCommand } from "../render.ts";
import { selectCommand } from "../select.ts";
import { serveCommand } from "../serve.ts";
import { splitCommand } from "../split.ts";
import { workerCommand } from "../worker.ts";

runProgram([selectCommand, outlineCommand, checkCommand, renderCommand, serveCommand, splitCommand, workerCommand]);
