import { XmlError } from "../base/errors.ts";
import { parseXPath } from "../path/grammar.ts";
import { comparisonWarnings } from "../path/ordering.ts";
import type { Plan } from "../path/plan.ts";
import { needsContent } from "../path/predicates.ts";
import type { Bindings } from "../path/subject.ts";
import { type Expression, partsOf, pathError } from "../path/syntax.ts";
import type { XmlElement } from "../tree/element.ts";
import type { TreeNode } from "../tree/leaf.ts";
import { planIfPossible } from "../tree/plans.ts";
import { compileXPath } from "../tree/xpath.ts";
import { type Levels, levelsOf } from "./look-back/levels.ts";
import { ALL, FIRST, type Needs, Rewriter } from "./look-back/rewrite.ts";

/** The expression of a field. One of `plan` and `compute` is set. */
export interface FieldPath {
  source: string;
  /** For a path that can be matched in one pass, and reads at most an attribute above the record. */
  plan: Plan | undefined;
  /** For any other expression. A number or boolean is returned as text. */
  compute: ((context: XmlElement) => string | readonly TreeNode[]) | undefined;
  /** Whether `compute` needs only the record's start tag and its surroundings, not its content. */
  isOfStartTag: boolean;
  selectsNodes: boolean;
  /** Whether the first match of `text()` means all the text directly inside its element. */
  joinsText: boolean;
  /** Set if the plan works only from deep enough inside the record. It is the error to throw at the record itself. */
  errorAtRecord: XmlError | undefined;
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
  const common = {
    source,
    needs,
    selectsNodes: selectsNodes(written),
    levels: levelsOf(written, from),
    lastName: lastNameOf(written),
    warnings: comparisonWarnings(written, source, bindings),
  };
  const usesFileOrLine = partsOf(written, true).some((part) => part.type === "call" && /^(file|line)$/.test(part.name));
  const plan = usesFileOrLine ? undefined : planIfPossible(written, source, bindings);
  const planned = (errorAtRecord?: XmlError): FieldPath => {
    const surroundings = plan?.routes.some(({ up }) => up > 0 && up < Infinity) ?? false;
    const own = { lookups: [], surroundings, lines: false };
    return {
      ...common,
      needs: own,
      plan,
      compute: undefined,
      isOfStartTag: false,
      joinsText: true,
      errorAtRecord,
    };
  };
  if (plan && staysInReach(plan, from.min)) return planned();
  try {
    const text: Expression = common.selectsNodes ? written : { type: "call", name: "string", args: [written], at: 0 };
    const expression = new Rewriter(source, bindings, needs).rewrite(text, from, takesAll ? ALL : FIRST);
    const compute = compileXPath(expression, source, bindings) as FieldPath["compute"];
    const usesIds = partsOf(written, true).some((part) => part.type === "call" && part.name === "id");
    const isOfStartTag = !needsContent(expression) && !usesIds;
    return {
      ...common,
      plan: undefined,
      compute,
      isOfStartTag,
      joinsText: plan !== undefined,
      errorAtRecord: undefined,
    };
  } catch (error) {
    if (error instanceof XmlError && plan && staysInReach(plan, from.max)) return planned(error);
    throw error;
  }
}
