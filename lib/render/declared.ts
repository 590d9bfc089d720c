// What is known about the namespace declarations of XML output, so that a copied element can add those that it needs.

/** The URI of each prefix whose binding is certain. `""` is the default namespace. */
export type Declared = ReadonlyMap<string, string>;

export const NONE_DECLARED: Declared = new Map([["", ""]]);

/** Returns the prefixes that markup may bind. A false match costs only a declaration that was not needed. */
export function prefixesBoundIn(markup: string): string[] {
  return Array.from(markup.matchAll(/xmlns(?::([^\s:=]+))?\s*=/g), ([, prefix = ""]) => prefix);
}

export function withoutPrefixes(declared: Declared, prefixes: readonly string[]): Declared {
  if (!prefixes.some((prefix) => declared.has(prefix))) return declared;
  return new Map([...declared].filter(([prefix]) => !prefixes.includes(prefix)));
}
