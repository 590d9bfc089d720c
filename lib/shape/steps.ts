import { isQualifiedName } from "../base/characters.ts";
import { quoteLiteral } from "../path/syntax.ts";

/** The path step for elements with this name. Some HTML names, such as `a:b:c`, can only be written as a string. */
export const elementStep = (name: string): string => (isQualifiedName(name) ? name : `*[name()=${quoteLiteral(name)}]`);

export const attributeStep = (name: string): string => `@${elementStep(name)}`;

/** The same step with its literal in double quotes, which is easier to read in JSON inside a shell's single quotes. */
export const withDoubleQuotes = (step: string): string => step.replace(/^([^'"]*)'([^'"]*)'\]$/, '$1"$2"]');

/** The step for elements whose key has this value, or that have no key. */
export function keyedStep(name: string, key: string, value: string | null): string {
  const test = value === null ? `not(${attributeStep(key)})` : `${attributeStep(key)}=${quoteLiteral(value)}`;
  return `${elementStep(name)}[${test}]`;
}
