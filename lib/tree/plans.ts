import { XmlError } from "../base/errors.ts";
import { memoize } from "../base/strings.ts";
import { parseXPath } from "../path/grammar.ts";
import { type Plan, type Purpose, planOf } from "../path/plan.ts";
import type { Environment } from "../path/predicates.ts";
import type { Bindings, Subject } from "../path/subject.ts";
import type { Expression } from "../path/syntax.ts";
import type { XmlElement } from "./element.ts";
import { stringValueOf } from "./leaf.ts";
import { select } from "./select.ts";
import { compileXPath } from "./xpath.ts";

/** A start tag in a stream. It can be converted to an element for a predicate that needs one. */
export interface StartTag extends Subject {
  toElement(): XmlElement;
}

export const NO_BINDINGS: Bindings = {};

/**
 * A copy of the options that affect paths. Documents without such options share one object, and so share compiled
 * paths.
 */
export function bindingsOf({ namespaces, variables }: Bindings): Bindings {
  return namespaces || variables ? { namespaces: { ...namespaces }, variables: { ...variables } } : NO_BINDINGS;
}

const inTrees = new WeakMap<Bindings, Bindings>();

/** The same bindings, for paths over a tree that is completely in memory. */
export function seeingTree(bindings: Bindings): Bindings {
  if (!inTrees.has(bindings)) inTrees.set(bindings, { ...bindings, seesTree: true });
  return inTrees.get(bindings) as Bindings;
}

const elementOf = (subject: Subject): XmlElement =>
  "toElement" in subject ? (subject as StartTag).toElement() : (subject as XmlElement);

export function environmentOf(source: string, bindings: Bindings): Environment {
  return {
    source,
    bindings,
    general(expression) {
      const evaluate = compileXPath(expression, source, bindings);
      return (subject, position) => {
        const value = evaluate(elementOf(subject), position);
        return Array.isArray(value) ? value.length > 0 : value;
      };
    },
    strings(path) {
      const plan = planIfPossible(path, source, bindings);
      return plan && ((subject) => select(plan, elementOf(subject)).map(stringValueOf));
    },
  };
}

/** The plan of an expression from an element, if it is a path that can be matched in one pass. */
export function planIfPossible(
  expression: Expression,
  source: string,
  bindings: Bindings,
  environment = environmentOf(source, bindings),
): Plan | undefined {
  try {
    return planOf(expression, "fields", environment);
  } catch (error) {
    if (error instanceof XmlError && error.code === "BAD_PATH") return undefined;
    throw error;
  }
}

/** Caches the result of compiling a path until its bindings are garbage collected. */
export function cachedByPath<T>(
  compile: (path: string, bindings: Bindings) => T,
): (path: string, bindings: Bindings) => T {
  const caches = new WeakMap<Bindings, (path: string) => T>();
  return (path, bindings) => {
    let cache = caches.get(bindings);
    if (!cache) {
      cache = memoize(500, (source) => compile(source, bindings));
      caches.set(bindings, cache);
    }
    return cache(path);
  };
}

const planner = (purpose: Purpose): ((path: string, bindings: Bindings) => Plan) =>
  cachedByPath((path, bindings) => planOf(parseXPath(path), purpose, environmentOf(path, bindings)));

export const recordPlan = planner("records");
export const fieldPlan = planner("fields");
