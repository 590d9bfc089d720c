import type { XmlError } from "../base/errors.ts";
import { parseXPath } from "../path/grammar.ts";
import { comparisonWarnings } from "../path/ordering.ts";
import { type Plan, planOf } from "../path/plan.ts";
import { countsPositions, type Environment, needsContent } from "../path/predicates.ts";
import type { Bindings } from "../path/subject.ts";
import { type Expression, partsOf, pathError, type Step } from "../path/syntax.ts";
import { cachedByPath, environmentOf } from "../tree/plans.ts";
import { AT_RECORD } from "./look-back/levels.ts";
import { pathOf } from "./look-back/lookup.ts";
import { type Needs, PRESENCE, Rewriter } from "./look-back/rewrite.ts";
import { tapeEnvironmentOf } from "./tape/environment.ts";

export interface RecordPath {
  plan: Plan;
  needs: Needs;
  warnings: XmlError[];
}

const isGap = ({ axis }: Step): boolean => axis === "descendant-or-self";

/** A predicate for the last of these steps. It is true if the element's ancestors match the earlier steps. */
function testOfAncestors(steps: Step[], isAbsolute: boolean, environment: Environment): Expression {
  const upward: Step[] = [];
  for (let at = steps.length - 2, below = steps.length - 1; at >= 0; at--) {
    if (isGap(steps[at])) continue;
    const axis = below - at > 1 || steps[below].axis === "descendant" ? "ancestor" : "parent";
    const predicates = steps[at].predicates.filter((test) => !countsPositions(test, environment));
    upward.push({ ...steps[at], axis, predicates });
    below = at;
  }
  const [{ axis, at }] = steps;
  if (isAbsolute && axis === "child") {
    const parent: Step = { axis: "parent", test: { type: "name", prefix: "*", localName: "*" }, predicates: [], at };
    upward.at(-1)?.predicates.push({ type: "call", name: "not", args: [pathOf([parent], at)], at });
  }
  return pathOf(upward, at);
}

/** An ancestor's content is not known at its start tag, so a predicate on it is moved to the record and looks back. */
function withTestsMoved(expression: Expression, needs: Needs, environment: Environment): Expression {
  const { source, bindings } = environment;
  if (expression.type === "binary" && expression.operator === "|") {
    const [left, right] = [expression.left, expression.right].map((one) => withTestsMoved(one, needs, environment));
    return { ...expression, left, right };
  }
  if (expression.type !== "path") return expression;
  const written = expression.steps.filter(({ axis, predicates }) => axis !== "self" || predicates.length > 0);
  const rewrite = (test: Expression, into = needs): Expression =>
    new Rewriter(source, bindings, into).rewrite(test, AT_RECORD, PRESENCE);
  const mustMove = (test: Expression): boolean => needsContent(rewrite(test, { ...needs, lookups: [] }));
  const last = expression.steps.at(-1);
  let hasMoved = false;
  const steps = expression.steps.map((step) => {
    const first = step === last ? -1 : step.predicates.findIndex(mustMove);
    const counting =
      first < 0 ? undefined : step.predicates.slice(first).find((one) => countsPositions(one, environment));
    if (counting) {
      const reason = "A position cannot be counted after a predicate on an ancestor's content. Put the position first.";
      throw pathError(source, counting.at, reason);
    }
    hasMoved ||= first >= 0;
    return { ...step, predicates: step.predicates.slice(0, first < 0 ? undefined : first).map((one) => rewrite(one)) };
  });
  const isAbsolute = expression.start === "root" || expression.steps[0]?.axis === "self";
  if (hasMoved) steps.at(-1)?.predicates.push(rewrite(testOfAncestors(written, isAbsolute, environment)));
  return { ...expression, steps };
}

/** Compiles the path of the records in a stream, or throws with the reason why it cannot be matched in one pass. */
export const recordPathOf = cachedByPath((source: string, bindings: Bindings): RecordPath => {
  const environment = tapeEnvironmentOf(source, bindings);
  const needs: Needs = { lookups: [], surroundings: false, lines: false };
  const written = parseXPath(source);
  const expression = withTestsMoved(written, needs, environment);
  const plan = planOf(expression, "records", environment);
  if (partsOf(expression, true).some(({ type }) => type === "native")) plan.testsAncestors = true;
  return { plan, needs, warnings: comparisonWarnings(written, source, bindings) };
});

function withoutTests(expression: Expression): Expression {
  if (expression.type === "binary")
    return { ...expression, left: withoutTests(expression.left), right: withoutTests(expression.right) };
  if (expression.type !== "path") return expression;
  return { ...expression, steps: expression.steps.map((step) => ({ ...step, predicates: [] })) };
}

/** The plan for a path that `recordPathOf` accepts, with its predicates removed. */
export function untestedPlanOf(source: string, bindings: Bindings): Plan {
  return planOf(withoutTests(parseXPath(source)), "records", environmentOf(source, bindings));
}
