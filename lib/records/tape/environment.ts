import { ignore } from "../../base/maybe-promise.ts";
import { compile } from "../../path/evaluator/compile.ts";
import type { Environment } from "../../path/predicates.ts";
import type { Bindings, Subject } from "../../path/subject.ts";
import { environmentOf, planIfPossible } from "../../tree/plans.ts";
import { TapeElement } from "./tape-element.ts";
import { TapeTree } from "./tape-tree.ts";
import { fitsTrie, Trie } from "./trie.ts";
import { Walk } from "./walk.ts";

/** To a plan, `@xmlns` is an attribute, but not to the evaluator. For any other path, the two give the same result. */
export const mayReadDeclaration = (source: string): boolean => source.includes("xmlns");

/** The element gets a tree of its own, because a `Recorder` reuses the entries of an element that fails its test. */
function inMemory(subject: Subject): Subject {
  if (!(subject instanceof TapeElement)) return subject;
  const { tape, surroundings } = subject.navigator;
  return new TapeTree(tape, surroundings.tag.tree, ignore).elementOf(subject.entry);
}

/** Compiles predicates that can test an element on a tape, as well as a start tag or an element in memory. */
export function tapeEnvironmentOf(source: string, bindings: Bindings): Environment {
  const inTree = environmentOf(source, bindings);
  const environment: Environment = {
    source,
    bindings,
    general(expression) {
      const [evaluate, otherwise] = [compile(expression, source, bindings), inTree.general(expression)];
      return (subject, position) => {
        if (!(subject instanceof TapeElement)) return otherwise(subject, position);
        const value = evaluate(subject.navigator, subject.entry, position);
        return Array.isArray(value) ? value.length > 0 : value;
      };
    },
    strings(path) {
      const plan = planIfPossible(path, source, bindings, environment);
      const otherwise = inTree.strings(path);
      if (!plan || !otherwise) return undefined;
      if (!fitsTrie(plan)) return mayReadDeclaration(source) ? (subject) => otherwise(inMemory(subject)) : undefined;
      const trie = new Trie();
      trie.add(plan, true);
      const walk = new Walk(trie);
      return (subject) => {
        if (!(subject instanceof TapeElement)) return otherwise(subject);
        walk.run(subject.navigator, subject.entry);
        const texts: string[] = [];
        for (let at = 0; at < walk.counts[0]; at++) texts.push(subject.navigator.tape.textOf(walk.found[0][at]));
        return texts;
      };
    },
  };
  return environment;
}
