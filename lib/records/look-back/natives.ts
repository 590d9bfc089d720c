// The parts of an expression that the evaluator cannot answer from a record's tree alone.
import { type Expression, pathError } from "../../path/syntax.ts";
import type { XmlElement } from "../../tree/element.ts";
import { elementOf, isLeaf, type TreeNode } from "../../tree/leaf.ts";
import { type Lookup, notPrepared } from "./lookup.ts";
import { type Surroundings, surroundingsOf } from "./surroundings.ts";

export type Evaluate<T = TreeNode[]> = (context: TreeNode) => T;
type Run = (context: TreeNode, surroundings: Surroundings, args: unknown[]) => unknown;

export const NO_ANCESTOR_TEXT =
  'The text of an ancestor is not known until its end tag. Select one of its attributes or children, as in "../@id" or "../title".';

/** While `run` executes, the record is linked to its ancestors. */
export function native(source: string, at: number, args: Expression[], run: Run): Expression {
  return {
    type: "native",
    args,
    at,
    run(given: unknown, values: unknown[]): unknown {
      const context = given as TreeNode;
      const surroundings = surroundingsOf(context);
      if (!surroundings)
        throw pathError(source, at, "This expression works only while records are being read from a source.");
      return surroundings.linked(context, () => run(context, surroundings, values));
    },
  };
}

export function file(source: string, at: number): Expression {
  return native(source, at, [], (_, { parser }) => parser.document.sourceName);
}

export function line(source: string, at: number): Expression {
  return native(source, at, [], (context, surroundings) => {
    if (!surroundings.positions) throw notPrepared(source);
    return surroundings.lineOf(elementOf(context));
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
export function withLookup(starts: Evaluate, lookup: Lookup, inTree: Evaluate, counts: boolean): Run {
  return (context, surroundings) => {
    const found: (readonly TreeNode[])[] = [];
    let count = 0;
    for (const start of starts(context)) {
      const watch = surroundings.watchOf(lookup.isOfSiblings ? (start as XmlElement).parent : start, lookup);
      const nodes = watch ? watch.nodes() : inTree(start);
      count += watch ? watch.total() : nodes.length;
      if (nodes.length > 0) found.push(nodes);
    }
    return counts ? count : found.length === 1 ? found[0] : surroundings.inOrder(found.flat());
  };
}
