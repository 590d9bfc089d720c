import { idsOf } from "./document-index.ts";
import type { Navigator } from "./navigator.ts";
import { wordsOf } from "./strings.ts";
import { type Node, type Run, stringOf, type Value } from "./values.ts";

export function nameOf(navigator: Navigator<Node>, node: Node, part: "name" | "localName" | "namespaceURI"): string {
  const type = navigator.type(node);
  if (type === "element" || type === "attribute") return navigator.named(node)[part];
  return part !== "namespaceURI" && (type === "namespace" || type === "processing-instruction")
    ? navigator.name(node)
    : "";
}

/** Section 4.3: whether the node's language is `wanted` or a sublanguage of it, ignoring case. */
export function hasLanguage(navigator: Navigator<Node>, node: Node, wanted: string): boolean {
  const element = navigator.type(node) === "element" ? node : navigator.parent(node);
  if (element === undefined || navigator.type(element) !== "element") return false;
  const language = navigator.language(element);
  return language !== "" && `${language}-`.toLowerCase().startsWith(`${wanted}-`.toLowerCase());
}

/** Section 4.1. */
export function elementsById(run: Run, node: Node, wanted: Value): Node[] {
  const { navigator } = run;
  const texts = typeof wanted === "object" ? wanted.map((one) => navigator.text(one)) : [stringOf(wanted, navigator)];
  const ids = idsOf(run, node);
  return navigator.sort(texts.flatMap(wordsOf).flatMap((id) => (ids.has(id) ? [ids.get(id)] : [])));
}
