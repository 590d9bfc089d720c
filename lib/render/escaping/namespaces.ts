// A browser interprets XHTML, SVG and MathML in any XML document, and recognizes them by their namespace. These
// namespaces are called "active" here.

/** An open element, and the prefixes that it binds to an active namespace. `""` is the default namespace. */
type Declaration = readonly [element: string, ...prefixes: string[]];

/** The open elements that bind an active namespace. Nested elements of the same name are included, to pair end tags. */
export type Scope = readonly Declaration[];

export const NO_NAMESPACES: Scope = [];

/** A reference in a namespace URI could expand to anything, so such a URI counts as active. */
const ACTIVE = /www\.w3\.org\/(1999\/xhtml|2000\/svg|1998\/Math\/MathML)|&(?!amp;)/i;

export const namesActiveNamespace = (text: string): boolean => ACTIVE.test(text);

const prefixOf = (name: string): string => name.slice(0, Math.max(0, name.indexOf(":")));

export function isActive(scope: Scope, element: string): boolean {
  return scope.some((declaration) => declaration.includes(prefixOf(element), 1));
}

export function afterStartTag(scope: Scope, element: string): Scope {
  return scope.some(([name]) => name === element) ? [...scope, [element]] : scope;
}

/** The scope after an `xmlns` attribute of the element whose start tag is open. */
export function afterDeclaration(scope: Scope, element: string, attribute: string): Scope {
  const prefix = attribute.slice("xmlns:".length);
  const last = scope.at(-1);
  if (last?.[0] !== element) return [...scope, [element, prefix]];
  return last.includes(prefix, 1) ? scope : [...scope.slice(0, -1), [...last, prefix]];
}

export function afterEndTag(scope: Scope, element: string): Scope {
  return scope.at(-1)?.[0] === element ? scope.slice(0, -1) : scope;
}

/** Merges the prefixes of two scopes into a scope that no end tag closes. */
export function permanentScope(one: Scope, other: Scope): Scope {
  const prefixes = new Set([...one, ...other].flatMap((declaration) => declaration.slice(1)));
  return prefixes.size === 0 ? NO_NAMESPACES : [["", ...prefixes]];
}
