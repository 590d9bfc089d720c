import { runProgram } from "../program.ts";
import { readInOrder } from "../read-in-order.ts";
import { selectCommand } from "../select.ts";

runProgram([(program) => selectCommand(program, readInOrder)]);
