import { explain } from "../base/explanation.ts";
import { nearNames } from "../base/nearest.ts";
import { nameOf } from "../parse/names.ts";
import { type NameTest, pathError } from "./syntax.ts";

export type Scalar = string | number | boolean;

export interface Named {
  readonly name: string;
  readonly localName: string;
  readonly prefix: string;
  readonly namespaceURI: string;
}

export interface NamedValue extends Named {
  readonly value: string;
}

/** An element that a path is tested against: a start tag in a stream, or a complete element in a tree. */
export interface Subject extends Named {
  attr(name: string): string | null;
  /** The attributes as XPath defines them, which excludes namespace declarations. */
  listAttributes(): NamedValue[];
}

/** The values of the namespace prefixes and variables in a path. */
export interface Bindings {
  /** Maps each prefix used in a path to a namespace URI. */
  readonly namespaces?: Readonly<Record<string, string>>;
  /** The value of each `$name` used in a path. */
  readonly variables?: Readonly<Record<string, unknown>>;
  /** @internal Keeps XPath 1.0's rule that `<`, `<=`, `>` and `>=` are false for dates. */
  readonly ordersNumbersOnly?: boolean;
  /** @internal Set if the whole tree is in memory, so that a path may read in any direction. */
  readonly seesTree?: boolean;
}

export function variableValue({ name, at }: { name: string; at: number }, source: string, bindings: Bindings): Scalar {
  const { variables = {} } = bindings;
  const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
  if (value === undefined || value === null) {
    const [near] = nearNames(name, Object.keys(variables));
    const problem = `$${name} has no value${near === undefined ? "" : `, but $${near} has one`}`;
    throw pathError(source, at, explain(problem, { lead: "set it with the option", option: "variables" }));
  }
  return typeof value === "number" || typeof value === "boolean" ? value : String(value);
}

/** The namespace URI that a name test requires, or `undefined` if it matches by the prefix as written. */
export function uriOf({ uri, prefix }: NameTest, { namespaces }: Bindings): string | undefined {
  return uri ?? (prefix !== "" && namespaces && Object.hasOwn(namespaces, prefix) ? namespaces[prefix] : undefined);
}

/**
 * The only qualified name that a name test accepts, if there is just one. Returns the parser's interned string, which
 * is fast to compare.
 */
export function exactNameOf(test: NameTest, bindings: Bindings): string | undefined {
  const { prefix, localName } = test;
  if (prefix === "*" || localName === "*" || uriOf(test, bindings) !== undefined) return undefined;
  return nameOf(prefix === "" ? localName : `${prefix}:${localName}`).text;
}

export function nameMatcher(test: NameTest, bindings: Bindings): (named: Named) => boolean {
  const exactName = exactNameOf(test, bindings);
  if (exactName !== undefined) return (named) => named.name === exactName;
  const { prefix, localName } = test;
  const uri = uriOf(test, bindings);
  return (named) =>
    (localName === "*" || named.localName === localName) &&
    (uri === undefined ? prefix === "*" || named.prefix === prefix : named.namespaceURI === uri);
}

/** Selects the attributes of an element that pass a name test. */
export class AttributeTest {
  readonly exactName: string | undefined;
  readonly matches: (named: Named) => boolean;

  constructor(test: NameTest, bindings: Bindings) {
    this.exactName = exactNameOf(test, bindings);
    this.matches = nameMatcher(test, bindings);
  }

  first(subject: Subject): string | null {
    return this.exactName === undefined ? (this.all(subject)[0]?.value ?? null) : subject.attr(this.exactName);
  }

  some(subject: Subject, passes: (value: string) => boolean): boolean {
    if (this.exactName === undefined) return this.all(subject).some(({ value }) => passes(value));
    const value = subject.attr(this.exactName);
    return value !== null && passes(value);
  }

  all(subject: Subject): { name: string; value: string }[] {
    const { exactName: name } = this;
    if (name === undefined) return subject.listAttributes().filter(this.matches);
    const value = subject.attr(name);
    return value === null ? [] : [{ name, value }];
  }
}
