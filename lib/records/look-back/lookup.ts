import type { XmlError } from "../../base/errors.ts";
import { compile, type XPath } from "../../path/evaluator/compile.ts";
import type { Plan } from "../../path/plan.ts";
import { checkStaysInside, countsPositions } from "../../path/predicates.ts";
import { type Bindings, type Named, nameMatcher } from "../../path/subject.ts";
import { type Expression, type PathExpression, pathError, type Step } from "../../path/syntax.ts";
import { environmentOf, planIfPossible } from "../../tree/plans.ts";

/** How much of a path's result the enclosing expression depends on. */
export interface Use {
  keep: "first" | "all" | "total";
  /** With `"total"`, the function that is applied to the result. */
  total?: "count" | "sum";
  /** Whether it reads the text of what is selected, and not only its name or presence. */
  readsText: boolean;
  /** A test that a node must pass to matter, with that node as its context. */
  filter?: Expression;
}

/** The part of a path that goes down from an ancestor of the record. It is matched while the input is streamed. */
export interface Lookup {
  /** The whole field or path, for messages. */
  readonly source: string;
  readonly plan: Plan;
  /** The remaining steps, which are evaluated on each node that the plan matches. */
  readonly rest: XPath | undefined;
  /** A number n means the nth match before the record. */
  readonly keep: Use["keep"] | number;
  readonly total: Use["total"];
  readonly needsContent: boolean;
  /** Whether it selects preceding siblings, which later input cannot change. */
  readonly isOfSiblings: boolean;
  /** Whether the lookup can start at this ancestor. */
  readonly startsAt: (ancestor: Named) => boolean;
}

export const pathOf = (steps: Step[], at: number): PathExpression => ({
  type: "path",
  start: "context",
  filters: [],
  steps,
  at,
});

export const selfStep = (at: number, predicates: Expression[] = []): Step => ({
  axis: "self",
  test: { type: "node" },
  predicates,
  at,
});

interface Parts {
  followed: Step[];
  rest: Step[];
  keep: Lookup["keep"];
}

function siblingParts([first, ...rest]: Step[], use: Use, source: string, bindings: Bindings): Parts {
  const { predicates } = first;
  const last = predicates.at(-1);
  const position = last?.type === "literal" && typeof last.value === "number" ? last.value : undefined;
  const tests = position === undefined ? predicates : predicates.slice(0, -1);
  const counting = tests.find((test) => countsPositions(test, environmentOf(source, bindings)) || isLast(test));
  if (counting)
    throw pathError(
      source,
      counting.at,
      'On the preceding-sibling axis, a position must be a number in the last predicate, such as "[1]".',
    );
  return { followed: [{ ...first, axis: "child", predicates: tests }], rest, keep: position ?? use.keep };
}

const isLast = (test: Expression): boolean => test.type === "call" && test.name === "last";

function childParts(steps: Step[], use: Use, source: string, bindings: Bindings): Parts {
  for (let length = steps.length; length > 0; length--) {
    const followed = steps.slice(0, length);
    const ends = planIfPossible(pathOf(followed, steps[0].at), source, bindings)?.ends;
    if (ends?.every(({ type }) => type !== "text")) return { followed, rest: steps.slice(length), keep: use.keep };
  }
  return { followed: [], rest: steps, keep: use.keep };
}

/** `steps` start at an ancestor, which the step `upward` has reached, or with a step to preceding siblings. */
export function lookupOf(
  steps: Step[],
  upward: Step | undefined,
  use: Use,
  source: string,
  bindings: Bindings,
): Lookup {
  const { at, axis } = steps[0];
  const isOfSiblings = axis === "preceding-sibling";
  const { followed, rest, keep } = (isOfSiblings ? siblingParts : childParts)(steps, use, source, bindings);
  const plan = followed.length > 0 ? planIfPossible(pathOf(followed, at), source, bindings) : undefined;
  if (!plan || plan.ends[0].type === "text") {
    const reason = 'Before the record, only elements and attributes can be read in one pass, as in "../title".';
    throw pathError(source, at, reason);
  }
  const taken = pathOf(use.filter ? [...rest, selfStep(at, [use.filter])] : rest, at);
  checkStaysInside(taken, source);
  const test = isOfSiblings ? undefined : upward?.test;
  return {
    source,
    plan,
    rest: taken.steps.length > 0 ? compile(taken, source, bindings) : undefined,
    keep,
    total: use.total,
    needsContent: use.readsText || taken.steps.length > 0,
    isOfSiblings,
    startsAt: test?.type === "name" ? nameMatcher(test, bindings) : () => true,
  };
}

export function notPrepared(source: string): XmlError {
  const reason =
    "This path looks back from the record, so the reader must know it before it starts. Write it as the constant select of a " +
    "getValue in the reader's body, or as one of the fields of the reader that has the source. " +
    "To use the value in another tag's attribute, set a variable with id first.";
  return pathError(source, 0, reason);
}
