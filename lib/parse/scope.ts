export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";

/**
 * The state that an element inherits. A scope is created only where something changes, and is immutable once in use.
 */
export interface Scope {
  readonly parent: Scope | undefined;
  /** The depth of the element that created it. */
  readonly depth: number;
  /** The prefixes that this element binds; `""` is the default namespace. */
  readonly bindings: Map<string, string>;
  defaultNamespace: string;
  language: string;
  space: "none" | "default" | "preserve";
}

export const DOCUMENT_SCOPE: Scope = {
  parent: undefined,
  depth: -1,
  bindings: new Map([
    ["xml", XML_NAMESPACE],
    ["xmlns", XMLNS_NAMESPACE],
  ]),
  defaultNamespace: "",
  language: "",
  space: "none",
};

export function innerScope(parent: Scope, depth: number): Scope {
  const { defaultNamespace, language, space } = parent;
  return { parent, depth, bindings: new Map(), defaultNamespace, language, space };
}

/** Returns the URI bound to a prefix. This searches every outer scope, so the parser uses its own table instead. */
export function resolvePrefix(scope: Scope, prefix: string): string | undefined {
  if (prefix === "") return scope.defaultNamespace;
  for (let outer: Scope | undefined = scope; outer; outer = outer.parent) {
    const uri = outer.bindings.get(prefix);
    if (uri !== undefined) return uri || undefined;
  }
  return undefined;
}

/** The prefixes in scope with their URIs, the outermost first, as XPath's namespace axis has them. */
export function namespacesIn(scope: Scope): [prefix: string, uri: string][] {
  const scopes: Scope[] = [];
  for (let outer: Scope | undefined = scope; outer; outer = outer.parent) scopes.push(outer);
  const bound = new Map(scopes.reverse().flatMap(({ bindings }) => [...bindings]));
  return [...bound].filter(([prefix, uri]) => prefix !== "xmlns" && uri !== "");
}
