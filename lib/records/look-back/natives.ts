// The parts of an expression that the evaluator cannot answer from a record's tree alone.
import { type Expression, pathError } from "../../path/syntax.ts";
import type { XmlElement } from "../../tree/element.ts";
import { elementOf, isLeaf, type TreeNode } from "../../tree/leaf.ts";
import type { FieldNode, TapeNavigator } from "../tape/navigator.ts";
import { type Lookup, notPrepared } from "./lookup.ts";
import { type Surroundings, surroundingsOf } from "./surroundings.ts";
import { totalOf } from "./watch.ts";

export type Evaluate<T = TreeNode[]> = (context: TreeNode) => T;
type Run = (context: TreeNode, surroundings: Surroundings, args: unknown[]) => unknown;

/** What an expression reads of the record, so that no more of it is built than that. */
export interface Reach {
  /** Set if it starts by leaving its context node: the ancestor that it depends on, as in `Ancestors.serialOf`. */
  ancestor?: number | string;
  /** Whether it reads only start tags. */
  isOfTags?: boolean;
}

export const NO_ANCESTOR_TEXT =
  'The text of an ancestor is not known until its end tag. Select one of its attributes or children, as in "../@id" or "../title".';

/** An expression that is evaluated with the record's surroundings. Its context may be on the tape. */
function surrounded(
  source: string,
  at: number,
  args: Expression[],
  run: (context: FieldNode, surroundings: Surroundings, args: unknown[]) => unknown,
): Expression {
  return {
    type: "native",
    args,
    at,
    run(given: unknown, values: unknown[], navigator: unknown): unknown {
      const context = given as FieldNode;
      const surroundings =
        typeof context === "number" ? (navigator as TapeNavigator).surroundings : surroundingsOf(context);
      if (!surroundings)
        throw pathError(source, at, "This expression works only while records are being read from a source.");
      return run(context, surroundings, values);
    },
  };
}

/** While `run` executes, its context is in memory, and the record is linked to its ancestors. */
export function native(
  source: string,
  at: number,
  args: Expression[],
  { ancestor, isOfTags }: Reach,
  run: Run,
): Expression {
  const runOutside = (record: XmlElement, surroundings: Surroundings): unknown => run(record, surroundings, []);
  return surrounded(source, at, args, (given, surroundings, values) => {
    const { navigator } = surroundings;
    const known =
      ancestor !== undefined && given === navigator.tape.root
        ? surroundings.fromAncestor(ancestor, runOutside)
        : undefined;
    if (known !== undefined) return known;
    const isTag = isOfTags && typeof given === "number" && navigator.type(given) === "element";
    const context = isTag ? navigator.tree.startTagOf(given) : navigator.toWholeTree(given);
    return surroundings.linked(context, () => run(context, surroundings, values));
  });
}

export function union(source: string, at: number, sides: Expression[]): Expression {
  return surrounded(source, at, sides, (_, surroundings, sets) =>
    surroundings.inOrder((sets.flat() as FieldNode[]).map((node) => surroundings.navigator.toWholeTree(node))),
  );
}

export function file(source: string, at: number): Expression {
  return surrounded(source, at, [], (_, { parser }) => parser.document.sourceName);
}

export function line(source: string, at: number): Expression {
  return surrounded(source, at, [], (context, surroundings) => {
    if (!surroundings.positions) throw notPrepared(source);
    if (typeof context !== "number") return surroundings.lineOf(elementOf(context));
    const { tape } = surroundings.navigator;
    return tape.positionOf(tape.elementOf(context))?.line;
  });
}

/** Evaluates an upward path whose text is read. Throws if it selects an open ancestor or the document. */
export function withText(select: Evaluate, source: string, at: number): Run {
  return (context, surroundings) => {
    const nodes = select(context);
    const isUnknown = (node: TreeNode): boolean =>
      surroundings.isAncestor(node) || (isLeaf(node) && node.type === "document");
    if (nodes.some(isUnknown)) throw pathError(source, at, NO_ANCESTOR_TEXT);
    return nodes;
  };
}

/**
 * Evaluates `starts`, and continues from each result with the lookup. For a node that is completely in memory, `inTree`
 * is used instead.
 */
export function withLookup(starts: Evaluate, lookup: Lookup, inTree: Evaluate): Run {
  return (context, surroundings) => {
    const found: (readonly TreeNode[])[] = [];
    let total = 0;
    for (const start of starts(context)) {
      const watch = surroundings.watchOf(lookup.isOfSiblings ? (start as XmlElement).parent : start, lookup);
      const nodes = watch ? watch.nodes() : inTree(start);
      if (lookup.total) total += watch ? watch.total() : totalOf(nodes, lookup.total);
      if (nodes.length > 0) found.push(nodes);
    }
    return lookup.total ? total : found.length === 1 ? found[0] : surroundings.inOrder(found.flat());
  };
}
