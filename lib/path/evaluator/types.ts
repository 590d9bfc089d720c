import { type Bindings, variableValue } from "../subject.ts";
import { type Expression, partsOf } from "../syntax.ts";

/** `"unknown"` means that the type is known only at run time. */
export type ValueType = "string" | "number" | "boolean" | "nodes" | "unknown";

const NUMERIC = /^([-+*]|div|mod|last|position|count|sum|number|floor|ceiling|round|string-length)$/;
const LOGICAL = /^([<>]=?|!?=|and|or|boolean|not|true|false|lang|contains|starts-with)$/;

interface Origin {
  readonly source: string;
  readonly bindings: Bindings;
}

export function constantOf(
  expression: Expression,
  { source, bindings }: Origin,
): string | number | boolean | undefined {
  if (expression.type === "variable") return variableValue(expression, source, bindings);
  return expression.type === "literal" ? expression.value : undefined;
}

export function typeOf(expression: Expression, origin: Origin): ValueType {
  if (expression.type === "path") return "nodes";
  if (expression.type === "native") return "unknown";
  if (expression.type !== "binary" && expression.type !== "call")
    return typeof constantOf(expression, origin) as ValueType;
  const name = expression.type === "binary" ? expression.operator : expression.name;
  if (name === "|" || name === "id") return "nodes";
  return NUMERIC.test(name) ? "number" : LOGICAL.test(name) ? "boolean" : "string";
}

/** Whether a predicate may depend on the position or size of its context. */
export function isPositional(predicate: Expression, origin: Origin): boolean {
  const type = typeOf(predicate, origin);
  if (type === "number" || type === "unknown") return true;
  return partsOf(predicate, false).some((part) => part.type === "call" && /^(position|last)$/.test(part.name));
}
