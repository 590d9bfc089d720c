import { filterCommand } from "../filter.ts";
import { runProgram } from "../program.ts";

runProgram([filterCommand]);
