import { type Bindings, exactNameOf, nameMatcher } from "../subject.ts";
import type { Step } from "../syntax.ts";
import type { Navigator } from "./navigator.ts";
import type { Node } from "./values.ts";

/** Section 2.3, with this project's rules for names. */
export function compileNodeTest(
  { axis, test }: Step,
  bindings: Bindings,
): (navigator: Navigator<Node>, node: Node) => boolean {
  if (test.type === "node") return () => true;
  if (test.type !== "name") {
    const { type, target } = test;
    return (navigator, node) =>
      navigator.type(node) === type && (target === undefined || navigator.name(node) === target);
  }
  const principal = axis === "attribute" || axis === "namespace" ? axis : "element";
  if (test.prefix === "*" && test.localName === "*") return (navigator, node) => navigator.type(node) === principal;
  const exactName = exactNameOf(test, bindings);
  if (exactName !== undefined) {
    return (navigator, node) => navigator.type(node) === principal && navigator.name(node) === exactName;
  }
  const matches = nameMatcher(test, bindings);
  if (principal !== "namespace") {
    return (navigator, node) => navigator.type(node) === principal && matches(navigator.named(node));
  }
  return (navigator, node) => {
    const name = navigator.name(node);
    return matches({ name, localName: name, prefix: "", namespaceURI: "" });
  };
}
