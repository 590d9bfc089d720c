import type { Expression } from "../syntax.ts";
import { comparisonOf } from "./comparisons.ts";
import type { Compiler } from "./compiler.ts";
import type { Compiled } from "./values.ts";

const ARITHMETIC: Readonly<Record<string, ((a: number, b: number) => number) | undefined>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
};

/** Sections 3.3 to 3.5. */
export function compileOperator(
  { operator, left, right }: Extract<Expression, { type: "binary" }>,
  compiler: Compiler,
): Compiled {
  if (operator === "and" || operator === "or") {
    const [a, b] = [compiler.boolean(left), compiler.boolean(right)];
    return operator === "and"
      ? (run, node, position, size) => a(run, node, position, size) && b(run, node, position, size)
      : (run, node, position, size) => a(run, node, position, size) || b(run, node, position, size);
  }
  if (operator === "|") {
    const [a, b] = [compiler.nodes(left), compiler.nodes(right)];
    return (run, node, position, size) => {
      const [first, second] = [a(run, node, position, size), b(run, node, position, size)];
      if (first.length === 0 || second.length === 0) return first.length === 0 ? second : first;
      run.navigator.checkSize?.(first.length + second.length);
      return run.navigator.sort(first.concat(second));
    };
  }
  const calculate = ARITHMETIC[operator];
  if (calculate) {
    const [a, b] = [compiler.number(left), compiler.number(right)];
    return (run, node, position, size) => calculate(a(run, node, position, size), b(run, node, position, size));
  }
  const compare = comparisonOf(operator, compiler.bindings);
  const [a, b] = [compiler.value(left), compiler.value(right)];
  return (run, node, position, size) =>
    compare(a(run, node, position, size), b(run, node, position, size), run.navigator);
}
