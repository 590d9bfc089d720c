import {
  type AttributePredicate,
  attributePredicateOf,
  checkHasNoLast,
  checkStaysInside,
  compilePredicate,
  countsPositions,
  type Environment,
  needsContent,
  type Predicate,
  type Shortcut,
  shortcutOf,
} from "./predicates.ts";
import { AttributeTest, exactNameOf, type Named, nameMatcher } from "./subject.ts";
import { type Expression, type NameTest, type PathExpression, pathError, type Step } from "./syntax.ts";

/** What a path selects from the element that it has reached. */
export type End = { type: "element" } | { type: "text" } | { type: "attribute"; test: AttributeTest };

/** A state of the matcher: it either waits for an element that matches a step, or is the end of the path. */
export interface State {
  /** Whether it applies to all descendants, as after `//`. */
  deep: boolean;
  /** The only name that it accepts. If there are several, `matches` tests the name. An end state has neither. */
  exactName: string | undefined;
  matches: ((named: Named) => boolean) | undefined;
  test: NameTest | undefined;
  predicates: Predicate[];
  /** Set if the predicates test only one attribute's value or one position. */
  shortcut: Shortcut | undefined;
  /** The index of its first predicate among all predicates of the plan. */
  counter: number;
  needsContent: boolean;
  next: State | undefined;
  end: End | undefined;
}

/** `name` is `element.name`, which the caller has already read. */
export function isNamedBy({ exactName, matches }: State, element: Named, name: string): boolean {
  return exactName === undefined ? matches?.(element) === true : exactName === name;
}

/** One alternative of a union. */
export interface Route {
  /** How many levels above the context it starts; `Infinity` for the document. */
  up: number;
  first: State;
}

export interface Plan {
  readonly source: string;
  readonly routes: Route[];
  /** The element names as written, for suggestions when nothing matches. */
  readonly names: string[];
  /** The local names of the last steps, or `*`. */
  readonly lastNames: string[];
  readonly ends: End[];
  counters: number;
  needsContent: boolean;
  countsPositions: boolean;
  /** Whether a step before the last has a predicate. */
  testsAncestors: boolean;
  /** For records: a predicate of the last route's last step, if one can be decided from attributes alone. */
  attributeTest: AttributePredicate | undefined;
}

/**
 * `"records"`: a relative path matches anywhere, and only start tags are known above the record.
 * `"fields"`: it starts at an element, and may go up first, or end in an attribute or text.
 */
export type Purpose = "records" | "fields";

function alternatives(expression: Expression, source: string): PathExpression[] {
  if (expression.type === "binary" && expression.operator === "|") {
    return [...alternatives(expression.left, source), ...alternatives(expression.right, source)];
  }
  if (expression.type === "path" && typeof expression.start === "string") return [expression];
  throw pathError(
    source,
    expression.at,
    'This expression is not a location path, so it cannot be matched in one pass. Write a path such as "a/b".',
  );
}

const isAnyNode = (step: Step, axis: string): boolean =>
  step.axis === axis && step.test.type === "node" && step.predicates.length === 0;

class Planner {
  readonly plan: Plan;

  constructor(
    private readonly purpose: Purpose,
    private readonly environment: Environment,
  ) {
    const flags = { needsContent: false, countsPositions: false, testsAncestors: false, attributeTest: undefined };
    this.plan = { source: environment.source, routes: [], names: [], lastNames: [], ends: [], counters: 0, ...flags };
  }

  route({ start, steps: written, at }: PathExpression): void {
    const forRecords = this.purpose === "records";
    const steps = written.filter((step) => !isAnyNode(step, "self"));
    let up = start === "root" ? Infinity : 0;
    for (; !forRecords && start !== "root" && steps.length > 0 && isAnyNode(steps[0], "parent"); up++) steps.shift();
    const states: State[] = [];
    let deep = forRecords && start === "context" && !isAnyNode(written[0], "self");
    for (const step of steps) {
      const isLast = step === steps.at(-1);
      if (isAnyNode(step, "descendant-or-self") && !isLast) deep = true;
      else {
        states.push(this.state(step, deep, isLast));
        deep = false;
      }
    }
    if (states.length === 0 && (forRecords || start === "root")) {
      throw pathError(this.plan.source, at, 'This path selects no element. To select the root element, write "/*".');
    }
    if (!states.at(-1)?.end) states.push(this.ending({ type: "element" }, false));
    for (const [index, state] of states.entries()) state.next = states[index + 1];
    this.plan.routes.push({ up, first: states[0] });
  }

  private ending(end: End, deep: boolean): State {
    this.plan.ends.push(end);
    return {
      deep,
      exactName: undefined,
      matches: undefined,
      test: undefined,
      predicates: [],
      shortcut: undefined,
      counter: 0,
      needsContent: false,
      next: undefined,
      end,
    };
  }

  private state(step: Step, deep: boolean, isLast: boolean): State {
    const { axis, test, predicates } = step;
    const invalid = (reason: string): Error => pathError(this.plan.source, step.at, reason);
    if (axis !== "child" && axis !== "descendant" && axis !== "attribute") {
      throw invalid(`The ${axis} axis cannot be matched in one pass here. A path may only go down.`);
    }
    if (axis !== "attribute" && test.type === "name") {
      this.plan.names.push(test.prefix && test.prefix !== "*" ? `${test.prefix}:${test.localName}` : test.localName);
      return this.element(step, test, deep || axis === "descendant", isLast);
    }
    if (this.purpose === "records")
      throw invalid("This path must select elements. Select the element, and read the value with a field or getValue.");
    if (!isLast || predicates.length > 0) throw invalid("Nothing may follow an attribute or text() in a field path.");
    if (axis === "attribute" && test.type === "name") {
      return this.ending({ type: "attribute", test: new AttributeTest(test, this.environment.bindings) }, deep);
    }
    if (axis === "attribute" || test.type !== "text")
      throw invalid("A field must select an element, an attribute or text().");
    return this.ending({ type: "text" }, deep || axis === "descendant");
  }

  private element(step: Step, test: NameTest, deep: boolean, isLast: boolean): State {
    const { plan, environment } = this;
    const { seesTree } = environment.bindings;
    for (const predicate of step.predicates) {
      checkHasNoLast(predicate, plan.source);
      if (!seesTree) checkStaysInside(predicate, plan.source);
      const isPositional = countsPositions(predicate, environment);
      if (isPositional && step.axis === "descendant") {
        throw pathError(plan.source, predicate.at, 'Positions are counted among siblings only. Write "//name[n]".');
      }
      if (needsContent(predicate) && !isLast && !seesTree && this.purpose === "records") {
        const reason =
          "Inside a record, only the last step may test an element's content. Use a separate loop for each predicate.";
        throw pathError(plan.source, predicate.at, reason);
      }
      plan.countsPositions ||= isPositional;
      plan.testsAncestors ||= !isLast;
    }
    const predicates = step.predicates.map((predicate) => compilePredicate(predicate, environment));
    const counter = plan.counters;
    const isNeeded = step.predicates.some(needsContent);
    plan.counters += predicates.length;
    plan.needsContent ||= isNeeded;
    const [exactName, matches] = [exactNameOf(test, environment.bindings), nameMatcher(test, environment.bindings)];
    const shortcut = step.predicates.length === 1 ? shortcutOf(step.predicates[0], environment) : undefined;
    if (isLast) plan.lastNames.push(test.localName);
    if (isLast && this.purpose === "records")
      plan.attributeTest = step.predicates.map((one) => attributePredicateOf(one, environment)).find(Boolean);
    return {
      deep,
      exactName,
      matches,
      test,
      predicates,
      shortcut,
      counter,
      needsContent: isNeeded,
      next: undefined,
      end: undefined,
    };
  }
}

/** Compiles a path, or throws with the reason why it cannot be matched in one pass. */
export function planOf(expression: Expression, purpose: Purpose, environment: Environment): Plan {
  const planner = new Planner(purpose, environment);
  for (const path of alternatives(expression, environment.source)) planner.route(path);
  return planner.plan;
}
