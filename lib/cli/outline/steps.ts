import { isQualifiedName } from "../../base/characters.ts";
import { quoteLiteral } from "../../path/syntax.ts";

/** The step for elements of a name. HTML has names, such as `a:b:c`, that a path can hold only as text. */
export const elementStep = (name: string): string => (isQualifiedName(name) ? name : `*[name()=${quoteLiteral(name)}]`);

export const attributeStep = (name: string): string => `@${name}`;

/** The same step with its literal in double quotes, which JSON inside a shell's single quotes shows more clearly. */
export const withDoubleQuotes = (step: string): string => step.replace(/^([^'"]*)'([^'"]*)'\]$/, '$1"$2"]');

/** The step for elements whose key has this value, or that have no key. */
export function keyedStep(name: string, key: string, value: string | null): string {
  const test = value === null ? `not(${attributeStep(key)})` : `${attributeStep(key)}=${quoteLiteral(value)}`;
  return `${elementStep(name)}[${test}]`;
}
