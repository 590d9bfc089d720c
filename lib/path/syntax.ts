import { XmlError } from "../base/errors.ts";
import { excerptAt } from "../base/excerpt.ts";
import type { Explanation } from "../base/explanation.ts";

export interface NameTest {
  type: "name";
  /** As written: `""` for none, `"*"` for any. */
  prefix: string;
  /** Set for `{uri}name`. */
  uri?: string;
  /** `"*"` for any. */
  localName: string;
}

export type NodeTest = NameTest | { type: "node" | "text" | "comment" | "processing-instruction"; target?: string };

export interface Step {
  axis: string;
  test: NodeTest;
  predicates: Expression[];
  /** Its offset in the path's source text. `at` has the same meaning in the types below. */
  at: number;
}

export interface PathExpression {
  type: "path";
  start: "root" | "context" | Expression;
  /** The predicates of a `start` that is an expression. */
  filters: Expression[];
  steps: Step[];
  at: number;
}

/** An XPath 1.0 expression, with its abbreviations expanded. */
export type Expression =
  | PathExpression
  | { type: "binary"; operator: string; left: Expression; right: Expression; at: number }
  | { type: "call"; name: string; args: Expression[]; at: number }
  | { type: "literal"; value: string | number; at: number }
  | { type: "variable"; name: string; at: number }
  /**
   * A function supplied by the caller; the grammar never produces one. `run` returns any XPath value, with nodes in
   * document order.
   */
  | {
      type: "native";
      args: Expression[];
      run(context: unknown, args: unknown[], navigator: unknown): unknown;
      at: number;
    };

export function pathError(source: string, at: number, reason: string | Explanation): XmlError {
  return new XmlError("BAD_PATH", reason, { source: "path", line: 1, column: at + 1, excerpt: excerptAt(source, at) });
}

/** An XPath expression that evaluates to exactly this text, even if it contains quotes. */
export function quoteLiteral(text: string): string {
  if (!text.includes("'")) return `'${text}'`;
  return text.includes('"') ? `concat('${text.replaceAll("'", `', "'", '`)}')` : `"${text}"`;
}

/** The expressions directly inside one that share its context node. Predicates have a context of their own. */
function operands(expression: Expression): Expression[] {
  if (expression.type === "binary") return [expression.left, expression.right];
  if (expression.type === "call" || expression.type === "native") return expression.args;
  return expression.type === "path" && typeof expression.start === "object" ? [expression.start] : [];
}

/** An expression and all its subexpressions. With `deep`, those in predicates are included. */
export function partsOf(expression: Expression, deep: boolean): Expression[] {
  const inner = operands(expression);
  const predicates =
    deep && expression.type === "path" ? [...expression.filters, ...expression.steps.flatMap((s) => s.predicates)] : [];
  return [expression, ...[...inner, ...predicates].flatMap((part) => partsOf(part, deep))];
}
