import type { Bindings, Scalar } from "../subject.ts";
import { type Expression, pathError } from "../syntax.ts";
import type { Compiler } from "./compiler.ts";
import { compileCall } from "./functions.ts";
import { compilePath } from "./location-path.ts";
import type { Navigator } from "./navigator.ts";
import { compileOperator } from "./operators.ts";
import { constantOf, typeOf } from "./types.ts";
import { booleanOf, type Compiled, type Node, numberOf, stringOf, type Value } from "./values.ts";

class ClosureCompiler implements Compiler {
  constructor(
    readonly source: string,
    readonly bindings: Bindings,
  ) {}

  value(expression: Expression): Compiled {
    if (expression.type === "path") return compilePath(expression, this, false);
    if (expression.type === "binary") return compileOperator(expression, this);
    if (expression.type === "call") return compileCall(expression, this);
    if (expression.type === "native") {
      const args = expression.args.map((argument) => this.value(argument));
      if (args.length === 0) return (run, node) => expression.run(node, args, run.navigator) as Value;
      return (run, node, position, size) =>
        expression.run(
          node,
          args.map((argument) => argument(run, node, position, size)),
          run.navigator,
        ) as Value;
    }
    const constant = constantOf(expression, this) as Scalar;
    return () => constant;
  }

  string(expression: Expression): Compiled<string> {
    const evaluate = this.value(expression);
    if (typeOf(expression, this) === "string") return evaluate as Compiled<string>;
    return (run, node, position, size) => stringOf(evaluate(run, node, position, size), run.navigator);
  }

  number(expression: Expression): Compiled<number> {
    const evaluate = this.value(expression);
    if (typeOf(expression, this) === "number") return evaluate as Compiled<number>;
    return (run, node, position, size) => numberOf(evaluate(run, node, position, size), run.navigator);
  }

  boolean(expression: Expression): Compiled<boolean> {
    const evaluate = expression.type === "path" ? compilePath(expression, this, true) : this.value(expression);
    if (typeOf(expression, this) === "boolean") return evaluate as Compiled<boolean>;
    return (run, node, position, size) => booleanOf(evaluate(run, node, position, size));
  }

  nodes(expression: Expression): Compiled<readonly Node[]> {
    const evaluate = this.value(expression);
    const type = typeOf(expression, this);
    if (type === "nodes") return evaluate as Compiled<readonly Node[]>;
    const typeError = (found: string): Error =>
      pathError(this.source, expression.at, `Cannot evaluate this expression: expected nodes, but found a ${found}.`);
    if (type !== "unknown") throw typeError(type);
    return (run, node, position, size) => {
      const value = evaluate(run, node, position, size);
      if (typeof value !== "object") throw typeError(typeof value);
      return value;
    };
  }
}

export type XPath = <N>(navigator: Navigator<N>, context: N, position: number) => Scalar | N[];

/** Compiles XPath 1.0 to closures, which can then be run on any kind of tree. */
export function compile(expression: Expression, source: string, bindings: Bindings): XPath {
  const evaluate = new ClosureCompiler(source, bindings).value(expression);
  // A predicate that is passed a position never calls last(), so any size that is large enough works.
  return <N>(navigator: Navigator<N>, context: N, position: number) =>
    evaluate({ navigator: navigator as Navigator<Node>, ids: undefined }, context, position, position) as Scalar | N[];
}
