import { exactNameOf } from "../subject.ts";
import type { Expression, Step } from "../syntax.ts";
import { AXES, type Axis, attributeNamed } from "./axes.ts";
import type { Compiler } from "./compiler.ts";
import { precedingElements } from "./document-index.ts";
import { compileNodeTest } from "./node-test.ts";
import { constantOf, isPositional, typeOf } from "./types.ts";
import { booleanOf, type Node, type Run } from "./values.ts";

export type Filter = (run: Run, nodes: readonly Node[]) => Node[];

const REVERSE = /^(ancestor|preceding)/;
/** The axes on which traversals from different nodes can reach the same node. */
const OVERLAPPING = /^(ancestor|preceding|following|descendant|parent)/;

/** Section 2.4. */
export function compileFilter(predicate: Expression, compiler: Compiler): Filter {
  const type = typeOf(predicate, compiler);
  const evaluate = type === "number" || type === "unknown" ? compiler.value(predicate) : compiler.boolean(predicate);
  return (run, nodes) =>
    nodes.filter((node, index) => {
      const value = evaluate(run, node, index + 1, nodes.length);
      return typeof value === "number" ? value === index + 1 : booleanOf(value);
    });
}

/** The highest position that a predicate can accept, if it has a simple form such as `[2]` or `[position() < 3]`. */
function lastPosition(predicate: Expression, compiler: Compiler): number {
  const isBound =
    predicate.type === "binary" &&
    /^(<=?|=)$/.test(predicate.operator) &&
    predicate.left.type === "call" &&
    predicate.left.name === "position";
  const bound = constantOf(isBound ? predicate.right : predicate, compiler);
  return typeof bound === "number" ? bound : Infinity;
}

function axisOf(step: Step, { bindings }: Compiler): Axis {
  const { axis, test } = step;
  if (axis === "preceding" && test.type === "name") return precedingElements(compileNodeTest(step, bindings));
  const name = axis === "attribute" && test.type === "name" ? exactNameOf(test, bindings) : undefined;
  return name === undefined || /^xmlns(:|$)/.test(name) ? AXES[axis] : attributeNamed(name);
}

/**
 * Section 2.1. The context nodes are in document order. `keepsOrder` means that the results will be too, and `needsOne`
 * means that any one result is enough.
 */
export function compileStep(step: Step, compiler: Compiler, keepsOrder: boolean, needsOne: boolean): Filter {
  const { predicates } = step;
  const walk = axisOf(step, compiler);
  const matches = compileNodeTest(step, compiler.bindings);
  const elementsOnly = step.test.type === "name";
  const isReverse = REVERSE.test(step.axis);
  // Predicates before the first positional one are tested during the traversal, so that it can stop early.
  const counting = predicates.findIndex((predicate) => isPositional(predicate, compiler));
  const tests = (counting < 0 ? predicates : predicates.slice(0, counting)).map((test) => compiler.boolean(test));
  const filters = counting < 0 ? [] : predicates.slice(counting).map((test) => compileFilter(test, compiler));
  const maxCandidates = counting >= 0 ? lastPosition(predicates[counting], compiler) : needsOne ? 1 : Infinity;
  const canMerge = counting < 0 && OVERLAPPING.test(step.axis);

  return (run, contexts) => {
    const { navigator } = run;
    // Without positional predicates, a traversal that reaches an already visited node can find nothing new.
    const seen = canMerge && contexts.length > 1 ? new Set<Node>() : undefined;
    const found: Node[] = [];
    let candidates = counting < 0 ? found : [];
    const visit = (node: Node): boolean => {
      if (seen) {
        if (seen.has(node)) return true;
        seen.add(node);
        navigator.checkSize?.(4 * seen.size);
      }
      if (!matches(navigator, node)) return false;
      for (const test of tests) if (!test(run, node, 1, 1)) return false;
      navigator.checkSize?.(candidates.length);
      return candidates.push(node) >= maxCandidates;
    };
    // What precedes the last context includes what precedes the others, but not the other way round.
    for (const context of step.axis === "preceding" && seen ? contexts.toReversed() : contexts) {
      walk(navigator, context, visit, elementsOnly);
      if (counting >= 0 && candidates.length > 0) {
        for (const filter of filters) candidates = filter(run, candidates);
        for (const node of candidates) found.push(node);
        navigator.checkSize?.(found.length);
        candidates = [];
      }
      if (needsOne && found.length > 0) return found;
    }
    if (found.length < 2) return found;
    if (contexts.length === 1) return isReverse ? found.reverse() : found;
    return keepsOrder ? found : navigator.sort(step.axis === "preceding" && seen ? found.reverse() : found);
  };
}
