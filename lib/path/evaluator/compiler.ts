import type { Bindings } from "../subject.ts";
import type { Expression } from "../syntax.ts";
import type { Compiled, Node } from "./values.ts";

/** Compiles subexpressions, converting each result to the type that the caller needs. */
export interface Compiler {
  readonly source: string;
  readonly bindings: Bindings;
  value(expression: Expression): Compiled;
  string(expression: Expression): Compiled<string>;
  number(expression: Expression): Compiled<number>;
  boolean(expression: Expression): Compiled<boolean>;
  nodes(expression: Expression): Compiled<readonly Node[]>;
}
