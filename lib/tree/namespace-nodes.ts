import type { Scope } from "../parse/scope.ts";

/** The prefixes in scope with their URIs, the outermost first, as XPath's namespace axis has them. */
export function namespacesIn(scope: Scope): [prefix: string, uri: string][] {
  const scopes: Scope[] = [];
  for (let outer: Scope | undefined = scope; outer; outer = outer.parent) scopes.push(outer);
  const bound = new Map(scopes.reverse().flatMap(({ bindings }) => [...bindings]));
  return [...bound].filter(([prefix, uri]) => prefix !== "xmlns" && uri !== "");
}
