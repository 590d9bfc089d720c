import { compile } from "../path/evaluator/compile.ts";
import type { Bindings, Scalar } from "../path/subject.ts";
import type { Expression } from "../path/syntax.ts";
import { elementOf, type TreeNode } from "./leaf.ts";
import { TREE_NAVIGATOR } from "./navigator.ts";

/** Compiles any XPath 1.0 expression for evaluation on a tree. The caller must not modify a returned array. */
export function compileXPath(
  expression: Expression,
  source: string,
  bindings: Bindings,
): (context: TreeNode, position?: number) => Scalar | TreeNode[] {
  const evaluate = compile(expression, source, bindings);
  return (context, position = 1) => {
    const { store } = elementOf(context).tree;
    if (!store) return evaluate(TREE_NAVIGATOR, context, position);
    const result = evaluate(store.navigator, store.keyOf(context), position);
    return typeof result === "object" ? store.nodesAt(result) : result;
  };
}
