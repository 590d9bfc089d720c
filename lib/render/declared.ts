// What is known about the namespace declarations of XML output, so that a copied element can add those that it needs.

/** The URI of each prefix. `""` is the default namespace. If other markup may have bound it since, it is marked. */
export type Declared = ReadonlyMap<string, string>;

export const NONE_DECLARED: Declared = new Map([["", ""]]);

/** Returns the prefixes that markup may bind. A false match costs only a declaration that was not needed. */
export function prefixesBoundIn(markup: string): string[] {
  return Array.from(markup.matchAll(/xmlns(?::([^\s:=]+))?\s*=/g), ([, prefix = ""]) => prefix);
}

/** No URI can contain this character, so a marked URI equals none, but can still be searched. */
const UNCERTAIN = "\0";

export function withUncertain(declared: Declared, prefixes: readonly string[]): Declared {
  const certain = prefixes.filter((prefix) => declared.get(prefix)?.startsWith(UNCERTAIN) === false);
  if (certain.length === 0) return declared;
  return new Map([...declared].map(([prefix, uri]) => [prefix, certain.includes(prefix) ? UNCERTAIN + uri : uri]));
}
