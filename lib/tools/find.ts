import { isQualifiedName } from "../base/characters.ts";
import { parseXPath } from "../path/grammar.ts";
import type { Expression } from "../path/syntax.ts";
import { evaluatorOf, xpathEvaluator } from "../tree/evaluate.ts";
import { elementOf, isLeaf, type TreeNode } from "../tree/leaf.ts";
import { cachedByPath } from "../tree/plans.ts";

function fromRoot(expression: Expression): Expression {
  if (expression.type === "binary" && expression.operator === "|") {
    return { ...expression, left: fromRoot(expression.left), right: fromRoot(expression.right) };
  }
  if (expression.type !== "path" || expression.start !== "context") return expression;
  const { steps, at } = expression;
  if (steps[0].axis !== "child" && steps[0].axis !== "attribute") return expression;
  return {
    ...expression,
    start: "root",
    steps: [{ axis: "descendant-or-self", test: { type: "node" }, predicates: [], at }, ...steps],
  };
}

/** A path without `/` searches the whole document. A `/` inside quotes or a `{uri}` does not count. */
const searching = cachedByPath((path, bindings) => {
  const expression = parseXPath(path);
  const hasSlash = path.replace(/"[^"]*"|'[^']*'|\{[^}]*\}/g, "").includes("/");
  return evaluatorOf(hasSlash ? expression : fromRoot(expression), path, bindings);
});

export function findNodes(nodes: readonly TreeNode[], path: string): TreeNode[] {
  return searching(path, elementOf(nodes[0]).tree.bindings)(nodes);
}

export function stepFrom(nodes: readonly TreeNode[], path: string): TreeNode[] {
  if (isQualifiedName(path) && !path.includes(":")) {
    return nodes.flatMap((node) => (isLeaf(node) ? [] : node.children.filter(({ name }) => name === path)));
  }
  return xpathEvaluator(path, elementOf(nodes[0]).tree.bindings)(nodes);
}
