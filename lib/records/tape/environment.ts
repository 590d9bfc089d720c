import { compile } from "../../path/evaluator/compile.ts";
import type { Environment } from "../../path/predicates.ts";
import type { Bindings } from "../../path/subject.ts";
import { environmentOf, planIfPossible } from "../../tree/plans.ts";
import { TapeElement } from "./tape-element.ts";
import { fitsTrie, Trie } from "./trie.ts";
import { Walk } from "./walk.ts";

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
      if (!plan || !otherwise || !fitsTrie(plan)) return undefined;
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
