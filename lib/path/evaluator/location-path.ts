import type { PathExpression, Step } from "../syntax.ts";
import { documentOf } from "./axes.ts";
import type { Compiler } from "./compiler.ts";
import { compileFilter, compileStep } from "./step.ts";
import { isPositional } from "./types.ts";
import type { Compiled, Node } from "./values.ts";

const isAnyNode = (step: Step | undefined, axis: string): boolean =>
  step?.axis === axis && step.test.type === "node" && step.predicates.length === 0;

/** Removes `.` steps, and turns `//name` into a single descendant step where that is equivalent. */
function simplify(written: Step[], compiler: Compiler): Step[] {
  const steps: Step[] = [];
  for (const step of written) {
    if (isAnyNode(step, "self")) continue;
    const joins =
      step.axis === "child" &&
      isAnyNode(steps.at(-1), "descendant-or-self") &&
      !step.predicates.some((predicate) => isPositional(predicate, compiler));
    if (joins) steps[steps.length - 1] = { ...step, axis: "descendant" };
    else steps.push(step);
  }
  return steps;
}

function compileStart({ start }: PathExpression, compiler: Compiler): Compiled<readonly Node[]> {
  if (start === "context") return (_, node) => [node];
  return start === "root" ? (run, node) => [documentOf(run.navigator, node)] : compiler.nodes(start);
}

/** XPath 1.0 sections 2 and 3.3. With `needsOne`, evaluation may stop after finding any one node. */
export function compilePath(path: PathExpression, compiler: Compiler, needsOne: boolean): Compiled<readonly Node[]> {
  const start = compileStart(path, compiler);
  const stages = path.filters.map((predicate) => compileFilter(predicate, compiler));
  const steps = simplify(path.steps, compiler);
  // As long as no node contains another, a downward step preserves document order and needs no sort.
  let isFlat = typeof path.start === "string";
  for (const [index, step] of steps.entries()) {
    const { axis } = step;
    const isOwn = axis === "attribute" || axis === "namespace";
    const keepsOrder = isOwn || axis === "self" || (isFlat && /^(child|descendant)/.test(axis));
    stages.push(compileStep(step, compiler, keepsOrder, needsOne && index === steps.length - 1));
    isFlat = isOwn || (isFlat && (axis === "child" || axis === "self"));
  }
  return (run, node, position, size) => {
    let nodes = start(run, node, position, size);
    for (let at = 0; at < stages.length && nodes.length > 0; at++) nodes = stages[at](run, nodes);
    return nodes;
  };
}
