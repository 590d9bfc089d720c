// Compiles the paths of a schema. They are XPath, but only the few forms that the schema itself uses.
import { relocate, XmlError } from "../base/errors.ts";
import { parseXPath } from "../path/grammar.ts";
import { type Expression, pathError, type Step } from "../path/syntax.ts";

/** A step to elements or attributes of one name, as written. */
export interface NameStep {
  name: string;
  /** Whether it follows `//`. */
  isDeep: boolean;
  /** An attribute of the element, with the value that it must have, or `null` if it must be missing. */
  key: { name: string; value: string | null } | undefined;
}

export interface ColumnPath {
  steps: NameStep[];
  /** What it reads of the element that the steps lead to. */
  end: "element" | "text()" | { attribute: string };
}

const isCall = (expression: Expression, name: string): expression is Extract<Expression, { type: "call" }> =>
  expression.type === "call" && expression.name === name;

/** Text that has both kinds of quote is written with `concat`. */
function literalOf(expression: Expression): string | undefined {
  if (expression.type === "literal") return String(expression.value);
  const parts = isCall(expression, "concat") ? expression.args.map(literalOf) : [undefined];
  return parts.includes(undefined) ? undefined : parts.join("");
}

/** The name that a step tests, and its other predicates. A name that XPath cannot spell is `*[name()='…']`. */
function nameOf({ test, predicates }: Step): [name: string | undefined, rest: Expression[]] {
  if (test.type !== "name" || test.uri !== undefined) return [undefined, []];
  const { prefix, localName } = test;
  if (prefix !== "*" && localName !== "*") return [prefix ? `${prefix}:${localName}` : localName, predicates];
  const [first, ...rest] = predicates;
  const isByName = first?.type === "binary" && first.operator === "=" && isCall(first.left, "name");
  return [isByName ? literalOf(first.right) : undefined, rest];
}

function attributeOf(expression: Expression): string | undefined {
  const [step, more] = expression.type === "path" && expression.start === "context" ? expression.steps : [];
  const [name, rest] = step?.axis === "attribute" && !more ? nameOf(step) : [];
  return rest?.length === 0 ? name : undefined;
}

function keyOf(test: Expression): NameStep["key"] {
  const isEquality = test.type === "binary" && test.operator === "=";
  const name = isEquality ? attributeOf(test.left) : isCall(test, "not") ? attributeOf(test.args[0]) : undefined;
  const value = isEquality ? literalOf(test.right) : null;
  return name === undefined || value === undefined ? undefined : { name, value };
}

function elementSteps(steps: Step[], source: string, advice: string, isSelect: boolean): NameStep[] {
  const found: NameStep[] = [];
  let isDeep = false;
  for (const step of steps) {
    const isAnyNode = step.test.type === "node" && step.predicates.length === 0;
    if (isAnyNode && step.axis === "self") continue;
    if (isAnyNode && isSelect && step.axis === "descendant-or-self" && step !== steps.at(-1)) isDeep = true;
    else {
      const [name, tests] = nameOf(step);
      const key = tests.length === 1 && !isSelect ? keyOf(tests[0]) : undefined;
      if (name === undefined || step.axis !== "child" || (tests.length > 0 && !key))
        throw pathError(source, step.at, advice);
      found.push({ name, isDeep, key });
      isDeep = false;
    }
  }
  return found;
}

/** Gives an error in a path the name of its table or column. */
function within<T>(subject: string, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    throw error instanceof XmlError ? relocate(error, { ...error, source: subject }) : error;
  }
}

/** The alternatives of a table's `select`. They are parsed one by one, since there may be thousands. */
export function compileSelect(select: string, subject: string): NameStep[][] {
  const advice = 'A table is selected by absolute paths of names, such as "/shop/item | //part".';
  return (select.match(/(?:[^|'"]|'[^']*'|"[^"]*"|['"])+/g) ?? [""]).map((source) =>
    within(subject, () => {
      const path = parseXPath(source);
      if (path.type !== "path" || path.start !== "root" || path.steps.length === 0)
        throw pathError(source, path.at, advice);
      return elementSteps(path.steps, source, advice, true);
    }),
  );
}

export function compileColumnPath(source: string, subject: string): ColumnPath {
  const advice = `A column's path goes down by names, with at most a test of a key, such as "price/@unit" or "tag[@k='name']".`;
  return within(subject, () => {
    const path = parseXPath(source);
    if (path.type !== "path" || path.start !== "context") throw pathError(source, path.at, advice);
    const last = path.steps[path.steps.length - 1];
    const attribute = attributeOf({ ...path, steps: [last] });
    const isText = last.axis === "child" && last.test.type === "text" && last.predicates.length === 0;
    const end = attribute !== undefined ? { attribute } : isText ? "text()" : "element";
    return {
      steps: elementSteps(end === "element" ? path.steps : path.steps.slice(0, -1), source, advice, false),
      end,
    };
  });
}
