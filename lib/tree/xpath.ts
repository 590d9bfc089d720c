import { messageOf } from "../base/errors.ts";
import { type Scalar, variableValue } from "../path/predicates.ts";
import { type Bindings, uriOf } from "../path/subject.ts";
import { type Expression, type NodeTest, pathError, quoteLiteral } from "../path/syntax.ts";
import type { XmlElement } from "./element.ts";
import type { TreeNode } from "./leaf.ts";
import { keepViewsSorted } from "./node-sets.ts";
import { type View, viewOf } from "./view.ts";
import loadXPath from "./xpath-package.cts";

function printScalar(value: Scalar): string {
  if (typeof value === "string") return quoteLiteral(value);
  if (typeof value === "boolean") return `${value}()`;
  if (!Number.isFinite(value)) return `(${Math.sign(value) || 0} div 0)`;
  return `(${value.toLocaleString("en", { useGrouping: false, maximumFractionDigits: 20 })})`;
}

/** Spells our rules for names out as predicates, which the package knows. */
function printTest(test: NodeTest, bindings: Bindings): string {
  if (test.type !== "name") return `${test.type}(${test.target === undefined ? "" : quoteLiteral(test.target)})`;
  const { prefix, localName } = test;
  const uri = uriOf(test, bindings);
  const named = localName === "*" ? "*" : `*[local-name()='${localName}']`;
  if (uri !== undefined) return `${named}[namespace-uri()=${quoteLiteral(uri)}]`;
  if (prefix === "") return localName;
  return prefix === "*" ? named : `${named}[starts-with(name(), '${prefix}:')]`;
}

function print(expression: Expression, source: string, bindings: Bindings): string {
  const inner = (part: Expression): string => print(part, source, bindings);
  const tests = (predicates: Expression[]): string => predicates.map((test) => `[${inner(test)}]`).join("");
  switch (expression.type) {
    case "literal":
      return printScalar(expression.value);
    case "variable":
      return printScalar(variableValue(expression, source, bindings));
    case "call":
      return `${expression.name}(${expression.args.map(inner).join(", ")})`;
    case "binary":
      return `(${inner(expression.left)} ${expression.operator} ${inner(expression.right)})`;
    case "path": {
      const { start, filters } = expression;
      const steps = expression.steps.map(
        (step) => `${step.axis}::${printTest(step.test, bindings)}${tests(step.predicates)}`,
      );
      if (typeof start === "object") return [`(${inner(start)})${tests(filters)}`, ...steps].join("/");
      return start === "root" ? `(/${steps.join("/")})` : steps.join("/");
    }
  }
}

function nodeOf(found: unknown): TreeNode {
  const { node } = found as Partial<View>;
  if (node) return node;
  const { ownerElement, prefix, nodeValue } = found as { ownerElement: View; prefix: string; nodeValue: string };
  return { type: "namespace", owner: ownerElement.node as XmlElement, name: prefix, value: nodeValue, index: 0 };
}

/** Full XPath 1.0, through the `xpath` package. */
export function compileXPath(
  expression: Expression,
  source: string,
  bindings: Bindings,
): (context: TreeNode, position?: number) => Scalar | TreeNode[] {
  keepViewsSorted(loadXPath().XNodeSet.prototype);
  const parsed = loadXPath().parse(print(expression, source, bindings));
  // A test with a position never asks for last(), so any size that is large enough will do.
  return (context, position = 1) => {
    try {
      const result = parsed.evaluate({
        node: viewOf(context),
        position,
        size: position,
        allowAnyNamespaceForNoPrefix: true,
      });
      return result.toArray ? result.toArray().map(nodeOf) : ((result.num ?? result.str ?? result.b) as Scalar);
    } catch (error) {
      throw pathError(source, expression.at, `This cannot be evaluated: ${messageOf(error)}.`);
    }
  };
}
