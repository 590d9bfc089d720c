import { runProgram } from "../program.ts";
import { selectCommand } from "../select.ts";

runProgram([selectCommand]);
