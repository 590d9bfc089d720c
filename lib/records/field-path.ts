import { XmlError } from "../base/errors.ts";
import { compile, type XPath } from "../path/evaluator/compile.ts";
import { parseXPath } from "../path/grammar.ts";
import { comparisonWarnings } from "../path/ordering.ts";
import type { Plan } from "../path/plan.ts";
import { needsContent, outwardPartOf } from "../path/predicates.ts";
import type { Bindings } from "../path/subject.ts";
import { type Expression, partsOf, pathError } from "../path/syntax.ts";
import { planIfPossible } from "../tree/plans.ts";
import { type Levels, levelsOf } from "./look-back/levels.ts";
import { ALL, FIRST, type Needs, Rewriter } from "./look-back/rewrite.ts";
import { mayReadDeclaration, tapeEnvironmentOf } from "./tape/environment.ts";

/** The expression of a field. It has a `plan`, an `evaluate` or both. */
export interface FieldPath {
  source: string;
  /** For a path that can be matched in one pass, and reads at most an attribute above the record. */
  plan: Plan | undefined;
  /** Returns nodes, or text for a string, number or boolean. */
  evaluate: XPath | undefined;
  /** Whether `evaluate` needs only the record's start tag and its surroundings, not its content. */
  isOfStartTag: boolean;
  /** Whether it reads nothing outside the element that it is relative to. */
  staysInside: boolean;
  selectsNodes: boolean;
  /** Whether the first match of `text()` means all the text directly inside its element. */
  joinsText: boolean;
  /** Set if the plan works only from deep enough inside the record. It is the error to throw at the record itself. */
  errorAtRecord: XmlError | undefined;
  /** Set if it works only where the record is read as a tree, as `preceding::` does. It is the error to throw elsewhere. */
  errorInStream: XmlError | undefined;
  callsId: boolean;
  /** The depths at which the selected nodes may be. */
  levels: Levels;
  /** The last name in it, with `@` for an attribute. */
  lastName: string | undefined;
  needs: Needs;
  warnings: XmlError[];
}

const selectsNodes = (expression: Expression): boolean =>
  expression.type === "path" ||
  (expression.type === "binary" && expression.operator === "|") ||
  (expression.type === "call" && expression.name === "id");

function lastNameOf(expression: Expression): string | undefined {
  const step = expression.type === "path" ? expression.steps.findLast(({ test }) => test.type === "name") : undefined;
  if (step?.test.type !== "name" || step.test.localName === "*") return undefined;
  const { prefix, localName } = step.test;
  return `${step.axis === "attribute" ? "@" : ""}${prefix && prefix !== "*" ? `${prefix}:` : ""}${localName}`;
}

const staysInReach = ({ routes }: Plan, level: number): boolean =>
  routes.every(({ up, first }) => up === Infinity || up <= level || (first.end?.type === "attribute" && !first.deep));

/** A field is evaluated for one element at a time, so outside a predicate these functions would always return 1. */
function checkHasNoPosition(expression: Expression, source: string): void {
  for (const part of partsOf(expression, false)) {
    if (part.type !== "call" || (part.name !== "position" && part.name !== "last")) continue;
    const reason = `${part.name}() works only inside [ ]. For an element's position, write "count(preceding-sibling::NAME) + 1".`;
    throw pathError(source, part.at, reason);
  }
}

/** `from` is the range of depths at which the field's context node may be. */
export function fieldPathOf(source: string, bindings: Bindings, from: Levels, takesAll: boolean): FieldPath {
  const written = parseXPath(source);
  checkHasNoPosition(written, source);
  const needs: Needs = { lookups: [], surroundings: false, lines: false };
  const calls = partsOf(written, true).flatMap((part) => (part.type === "call" ? part.name : []));
  const ofSource = calls.find((name) => name === "file" || name === "line");
  if (ofSource && bindings.seesTree)
    throw pathError(source, 0, `${ofSource}() is not known for an element in memory. Read it as a field of records().`);
  const plan = ofSource ? undefined : planIfPossible(written, source, bindings, tapeEnvironmentOf(source, bindings));
  const path: FieldPath = {
    source,
    plan: plan && (bindings.seesTree || staysInReach(plan, from.min)) ? plan : undefined,
    evaluate: undefined,
    isOfStartTag: false,
    staysInside: outwardPartOf(written) === undefined,
    selectsNodes: selectsNodes(written),
    joinsText: plan !== undefined,
    errorAtRecord: undefined,
    errorInStream: undefined,
    callsId: calls.includes("id"),
    levels: levelsOf(written, from),
    lastName: lastNameOf(written),
    needs,
    warnings: comparisonWarnings(written, source, bindings),
  };
  try {
    const text: Expression = path.selectsNodes ? written : { type: "call", name: "string", args: [written], at: 0 };
    const rewriter = new Rewriter(source, bindings, needs, (error) => {
      path.errorInStream ??= error;
    });
    const expression = bindings.seesTree ? text : rewriter.rewrite(text, from, takesAll ? ALL : FIRST);
    path.evaluate = compile(expression, source, bindings);
    path.isOfStartTag = !needsContent(expression) && !path.callsId;
  } catch (error) {
    if (!(error instanceof XmlError && plan && staysInReach(plan, from.max))) throw error;
    if (!path.plan) path.errorAtRecord = error;
    path.plan = plan;
  }
  if (path.plan && mayReadDeclaration(source)) path.evaluate = undefined;
  if (path.plan)
    path.needs = {
      lookups: [],
      surroundings: path.plan.routes.some(({ up }) => up > 0 && up < Infinity),
      lines: false,
    };
  return path;
}
