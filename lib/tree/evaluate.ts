import { parseXPath } from "../path/grammar.ts";
import { formatNumber } from "../path/numbers.ts";
import type { Scalar } from "../path/predicates.ts";
import type { Bindings } from "../path/subject.ts";
import type { Expression } from "../path/syntax.ts";
import { inDocumentOrder } from "./document-order.ts";
import { elementOf, isLeaf, rootOf, type TreeNode } from "./leaf.ts";
import { cachedByPath, planIfPossible } from "./plans.ts";
import { select } from "./select.ts";
import { escapeText, serialize, serializeMarkup } from "./serialize.ts";
import { compileXPath } from "./xpath.ts";

type Evaluator = (contexts: readonly TreeNode[]) => TreeNode[];

function depthOf(node: TreeNode): number {
  let depth = 0;
  for (let above = elementOf(node).parent; above; above = above.parent) depth++;
  return depth;
}

/** A number, string or boolean is returned as a text node that has no position in the tree. */
function asNodes(result: Scalar | TreeNode[], context: TreeNode): TreeNode[] {
  if (Array.isArray(result)) return result;
  const value = typeof result === "number" ? formatNumber(result) : String(result);
  return [{ type: "text", owner: elementOf(context), name: "#text", value, index: -1 }];
}

/**
 * Evaluates standard XPath 1.0, which does not order dates, from each of several nodes. Uses the one-pass matcher where
 * the expression allows it.
 */
export function evaluatorOf(expression: Expression, source: string, given: Bindings): Evaluator {
  const bindings = { ...given, ordersNumbersOnly: true };
  const plan = planIfPossible(expression, source, bindings);
  const isAbsolute = expression.type === "path" && expression.start === "root";
  let general: ReturnType<typeof compileXPath> | undefined;
  const from = (context: TreeNode): TreeNode[] => {
    if (plan && (isAbsolute || !isLeaf(context))) return select(plan, elementOf(context));
    general ??= compileXPath(expression, source, bindings);
    return asNodes(general(context), context);
  };
  return (nodes) => {
    const contexts = isAbsolute ? [...new Set(nodes.map((node) => rootOf(elementOf(node))))] : nodes;
    const found = contexts.flatMap(from);
    if (contexts.length < 2 || isAbsolute) return found;
    // Downward steps from elements at the same depth produce no duplicates and preserve document order.
    const depth = depthOf(contexts[0]);
    const isInOrder =
      plan?.routes.every(({ up }) => up === 0) && contexts.every((node) => !isLeaf(node) && depthOf(node) === depth);
    return isInOrder || found.some((node) => isLeaf(node) && node.index < 0) ? found : inDocumentOrder(found);
  };
}

export const xpathEvaluator = cachedByPath((path, bindings) => evaluatorOf(parseXPath(path), path, bindings));

/** Any node as XML; an attribute as its value. */
export function serializeNode(node: TreeNode): string {
  if (!isLeaf(node)) return serialize(node);
  const { type, owner, name, value, index } = node;
  if (type === "comment" || type === "processing-instruction") return serializeMarkup({ type, name, value });
  if (type === "document") return serialize(owner);
  return type === "text" && index >= 0 ? escapeText(value) : value;
}
