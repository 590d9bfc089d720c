import { parseNumber } from "../numbers.ts";
import { type Expression, pathError } from "../syntax.ts";
import type { Compiler } from "./compiler.ts";
import { elementsById, hasLanguage, nameOf } from "./node-functions.ts";
import { stringLength, substring, substringAfter, substringBefore, translate, wordsOf } from "./strings.ts";
import type { Compiled, Run, Value } from "./values.ts";

type Definition = (compiler: Compiler, args: Expression[]) => Compiled;

const CONTEXT: Expression = { type: "path", start: "context", filters: [], steps: [], at: 0 };

/** A function of one argument, which defaults to the context node. */
function unary<K extends "string" | "number" | "boolean" | "nodes" | "value">(
  type: K,
  apply: (value: ReturnType<ReturnType<Compiler[K]>>, run: Run, node: unknown) => Value,
): Definition {
  return (compiler, [argument = CONTEXT]) => {
    const evaluate = compiler[type](argument) as Compiled<Parameters<typeof apply>[0]>;
    return (run, node, position, size) => apply(evaluate(run, node, position, size), run, node);
  };
}

function ofTwoStrings(apply: (a: string, b: string) => Value): Definition {
  return (compiler, args) => {
    const [a, b] = args.map((argument) => compiler.string(argument));
    return (run, node, position, size) => apply(a(run, node, position, size), b(run, node, position, size));
  };
}

const ofName = (part: Parameters<typeof nameOf>[2]): Definition =>
  unary("nodes", (nodes, { navigator }) => (nodes.length === 0 ? "" : nameOf(navigator, nodes[0], part)));

/** Section 4. The grammar has checked the number of arguments. */
const FUNCTIONS: Readonly<Record<string, Definition | undefined>> = {
  last: () => (_run, _node, _position, size) => size,
  position: () => (_run, _node, position) => position,
  count: unary("nodes", (nodes) => nodes.length),
  id: unary("value", (wanted, run, node) => elementsById(run, node, wanted)),
  "local-name": ofName("localName"),
  "namespace-uri": ofName("namespaceURI"),
  name: ofName("name"),

  string: (compiler, [argument = CONTEXT]) => compiler.string(argument),
  concat: (compiler, args) => {
    const parts = args.map((argument) => compiler.string(argument));
    return (...context) => parts.map((part) => part(...context)).join("");
  },
  "starts-with": ofTwoStrings((text, start) => text.startsWith(start)),
  contains: ofTwoStrings((text, part) => text.includes(part)),
  "substring-before": ofTwoStrings(substringBefore),
  "substring-after": ofTwoStrings(substringAfter),
  substring: (compiler, args) => {
    const text = compiler.string(args[0]);
    const [start, length] = args.slice(1).map((argument) => compiler.number(argument));
    return (...context) => substring(text(...context), start(...context), length?.(...context));
  },
  "string-length": unary("string", stringLength),
  "normalize-space": unary("string", (text) => wordsOf(text).join(" ")),
  translate: (compiler, args) => {
    const [text, from, to] = args.map((argument) => compiler.string(argument));
    return (...context) => translate(text(...context), from(...context), to(...context));
  },

  boolean: (compiler, [argument]) => compiler.boolean(argument),
  not: unary("boolean", (value) => !value),
  true: () => () => true,
  false: () => () => false,
  lang: unary("string", (wanted, { navigator }, node) => hasLanguage(navigator, node, wanted)),

  number: (compiler, [argument = CONTEXT]) => compiler.number(argument),
  sum: unary("nodes", (nodes, { navigator }) =>
    nodes.reduce<number>((sum, node) => sum + parseNumber(navigator.text(node)), 0),
  ),
  floor: unary("number", Math.floor),
  ceiling: unary("number", Math.ceil),
  round: unary("number", Math.round),
};

export function compileCall({ name, args, at }: Extract<Expression, { type: "call" }>, compiler: Compiler): Compiled {
  const define = FUNCTIONS[name];
  // The only other functions that the grammar accepts are file() and line(). In a field they are already replaced.
  if (!define) throw pathError(compiler.source, at, `${name}() works only in the fields of records.`);
  return define(compiler, args);
}
