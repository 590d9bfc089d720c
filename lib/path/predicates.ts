import { constantOf } from "./evaluator/types.ts";
import { parseNumber } from "./numbers.ts";
import { dateTest, ORDERS, type Order } from "./ordering.ts";
import { AttributeTest, type Bindings, exactNameOf, type Scalar, type Subject } from "./subject.ts";
import { type Expression, type PathExpression, partsOf, pathError } from "./syntax.ts";

export type { Scalar };

/** `position` counts the siblings that have passed the step's earlier predicates. */
export type Predicate = (subject: Subject, position: number) => boolean;

export type Attributed = Pick<Subject, "attr">;
export type AttributePredicate = (subject: Attributed) => boolean;

/** What is needed to compile a path. The two functions are supplied by `tree/`, which this folder cannot import. */
export interface Environment {
  readonly source: string;
  readonly bindings: Bindings;
  /** Evaluates any expression at an element. A node set is converted to whether it is non-empty. */
  general(expression: Expression): (subject: Subject, position: number) => Scalar;
  /** Returns the string values that a path selects from a complete element, if it can be matched in one pass. */
  strings(path: PathExpression): ((subject: Subject) => string[]) | undefined;
}

const COMPARISONS: Record<string, Order | undefined> = {
  ...ORDERS,
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
};

function isOwnAttribute(path: PathExpression): boolean {
  const [first] = path.steps;
  return path.start === "context" && path.steps.length === 1 && first.axis === "attribute" && !first.predicates.length;
}

/** A predicate that is true if a path selects at least one value for which `passes` is true. */
function selectsAny(
  path: Expression,
  passes: (value: string) => boolean,
  environment: Environment,
): Predicate | undefined {
  if (path.type !== "path" || path.start !== "context") return undefined;
  if (!isOwnAttribute(path)) {
    const values = environment.strings(path);
    return values && ((subject) => values(subject).some(passes));
  }
  const { test } = path.steps[0];
  const attribute = test.type === "name" ? new AttributeTest(test, environment.bindings) : undefined;
  return attribute && ((subject) => attribute.some(subject, passes));
}

/** Compiles the most common predicates without the general evaluator, which is many times slower. */
function fastPredicate(expression: Expression, environment: Environment): Predicate | undefined {
  if (expression.type === "call" && expression.name === "not") {
    const inner = fastPredicate(expression.args[0], environment);
    return inner && ((subject, position) => !inner(subject, position));
  }
  if (expression.type !== "binary") return selectsAny(expression, () => true, environment);
  const { operator, left, right } = expression;
  if (operator === "and" || operator === "or") {
    const [a, b] = [fastPredicate(left, environment), fastPredicate(right, environment)];
    if (!a || !b) return undefined;
    return operator === "and" ? (s, at) => a(s, at) && b(s, at) : (s, at) => a(s, at) || b(s, at);
  }
  const compare = COMPARISONS[operator];
  const wanted = constantOf(right, environment);
  if (!compare || wanted === undefined || typeof wanted === "boolean") return undefined;
  const number = typeof wanted === "number" ? wanted : parseNumber(wanted);
  if (left.type === "call" && left.name === "position") return (_, position) => compare(position, number);
  if (typeof wanted === "string" && operator === "=") return selectsAny(left, (value) => value === wanted, environment);
  if (typeof wanted === "string" && operator === "!=")
    return selectsAny(left, (value) => value !== wanted, environment);
  const byDate = typeof wanted === "string" ? dateTest(operator, wanted, environment.bindings) : undefined;
  return selectsAny(left, byDate ?? ((value) => compare(parseNumber(value), number)), environment);
}

/** Compiles a predicate that needs nothing but the values of attributes with known names. */
export function attributePredicateOf(expression: Expression, environment: Environment): AttributePredicate | undefined {
  const isKnown = (part: Expression): boolean => {
    if (part.type !== "path") return part.type !== "call" || part.name === "not";
    const test = isOwnAttribute(part) ? part.steps[0].test : undefined;
    return test?.type === "name" && exactNameOf(test, environment.bindings) !== undefined;
  };
  if (!partsOf(expression, true).every(isKnown)) return undefined;
  // Such a predicate calls only `attr`, and ignores the position.
  return fastPredicate(expression, environment) as AttributePredicate | undefined;
}

export type Shortcut = { attribute: string; value: string } | { position: number };

export function shortcutOf(expression: Expression, environment: Environment): Shortcut | undefined {
  const position = constantOf(expression, environment);
  if (typeof position === "number") return { position };
  if (expression.type !== "binary" || expression.operator !== "=") return undefined;
  const { left, right } = expression;
  const value = constantOf(right, environment);
  const test = left.type === "path" && isOwnAttribute(left) ? left.steps[0].test : undefined;
  const attribute = test?.type === "name" ? exactNameOf(test, environment.bindings) : undefined;
  return attribute !== undefined && typeof value === "string" ? { attribute, value } : undefined;
}

export function compilePredicate(expression: Expression, environment: Environment): Predicate {
  const fixed = constantOf(expression, environment);
  const test = fastPredicate(expression, environment);
  if (test) return test;
  const evaluate = fixed === undefined ? environment.general(expression) : (): Scalar => fixed;
  return (subject, position) => {
    const value = evaluate(subject, position);
    return typeof value === "number" ? value === position : Boolean(value);
  };
}

const OF_CONTEXT_TEXT = new Set(["string", "string-length", "normalize-space", "number"]);
const NUMERIC = /^([-+*]|div|mod|position|count|sum|number|floor|ceiling|round|string-length)$/;

/** Whether a predicate reads more than the start tag. */
export function needsContent(expression: Expression): boolean {
  return partsOf(expression, false).some((part) =>
    part.type === "call"
      ? part.args.length === 0 && OF_CONTEXT_TEXT.has(part.name)
      : part.type === "path" && !isOwnAttribute(part),
  );
}

/** Whether a predicate's result may depend on the element's preceding siblings. */
export function countsPositions(expression: Expression, environment: Environment): boolean {
  const top = expression.type === "binary" ? expression.operator : expression.type === "call" ? expression.name : "";
  if (NUMERIC.test(top) || typeof constantOf(expression, environment) === "number") return true;
  return partsOf(expression, false).some((part) => part.type === "call" && part.name === "position");
}

const INWARD_AXES = new Set(["child", "attribute", "self", "descendant", "descendant-or-self"]);

/** The first step or subexpression that reads outside the context node. */
export function outwardPartOf(expression: Expression): { at: number } | undefined {
  for (const part of partsOf(expression, true)) {
    const outward = part.type === "path" ? part.steps.find(({ axis }) => !INWARD_AXES.has(axis)) : undefined;
    const leaves = part.type === "path" ? part.start === "root" : part.type === "call" && /^(id|lang)$/.test(part.name);
    if (outward || leaves) return outward ?? part;
  }
  return undefined;
}

export function checkHasNoLast(expression: Expression, source: string): void {
  for (const part of partsOf(expression, false)) {
    if (part.type !== "call" || part.name !== "last") continue;
    throw pathError(source, part.at, "last() depends on the following siblings, so it cannot be matched in one pass.");
  }
}

/** Throws if a predicate reads outside its element, or depends on following siblings. */
export function checkStaysInside(expression: Expression, source: string): void {
  checkHasNoLast(expression, source);
  const outward = outwardPartOf(expression);
  if (!outward) return;
  const reason =
    'This cannot be matched in one pass. From this element, a path may only go down into its content, as ".//title" does.';
  throw pathError(source, outward.at, reason);
}
