import { checkCommand } from "../check.ts";
import { runProgram } from "../program.ts";

runProgram([checkCommand]);
