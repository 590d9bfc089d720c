import { XmlError } from "../../base/errors.ts";
import { needsContent } from "../../path/predicates.ts";
import { type Bindings, exactNameOf } from "../../path/subject.ts";
import { type Expression, type PathExpression, partsOf, pathError, type Step } from "../../path/syntax.ts";
import { compileXPath } from "../../tree/xpath.ts";
import { IN_RECORD, type Levels, levelsAfter } from "./levels.ts";
import { type Lookup, lookupOf, pathOf, selfStep, type Use } from "./lookup.ts";
import { type Evaluate, file, line, NO_ANCESTOR_TEXT, native, union, withLookup, withText } from "./natives.ts";

/** What expressions need from the stream, in addition to the record itself. */
export interface Needs {
  lookups: Lookup[];
  /** Whether any looks at the start tags above the record, or calls `file()` or `line()`. */
  surroundings: boolean;
  lines: boolean;
}

export const FIRST: Use = { keep: "first", readsText: true };
export const ALL: Use = { keep: "all", readsText: true };
export const PRESENCE: Use = { keep: "first", readsText: false };

const COMPARISON = /^(!?=|[<>]=?)$/;
const OF_PRESENCE = /^(and|or|not|boolean|name|local-name|namespace-uri)$/;
const OF_CONTEXT_TEXT = /^(string|string-length|normalize-space|number)$/;
const DOWNWARD = /^(child|descendant)/;

const OF_TAGS = /^(parent|ancestor|ancestor-or-self|self|attribute)$/;

/** See `Reach.ancestor`. */
function ancestorOf(steps: Step[], bindings: Bindings): number | string | undefined {
  if (steps.length === 0) return undefined;
  const { axis, test } = steps[0];
  if (axis === "ancestor") return (test.type === "name" && exactNameOf(test, bindings)) || 1;
  if (axis !== "parent" && axis !== "preceding-sibling") return undefined;
  const other = steps.findIndex(
    (step) => step.axis !== "parent" || step.test.type !== "node" || step.predicates.length > 0,
  );
  return Math.max(1, other < 0 ? steps.length : other);
}

const startsAtId = ({ start }: PathExpression): boolean =>
  typeof start !== "string" && partsOf(start, false).some((part) => part.type === "call" && part.name === "id");

const isNative = (expression: Expression): boolean => expression.type === "native";

/** Replaces each subexpression that reads outside the record with one that queries the record's `Surroundings`. */
export class Rewriter {
  constructor(
    private readonly source: string,
    private readonly bindings: Bindings,
    private readonly needs: Needs,
    /** If set, a path that can be read only from a whole tree is left as it is, and this gets its error. */
    private readonly onTreePath?: (error: XmlError) => void,
  ) {}

  rewrite(expression: Expression, levels: Levels, use: Use): Expression {
    const result = this.part(expression, levels, use);
    if (partsOf(result, true).some(isNative)) this.needs.surroundings = true;
    return result;
  }

  private part(expression: Expression, levels: Levels, use: Use): Expression {
    if (expression.type === "path") return this.path(expression, levels, use);
    if (expression.type === "call") return this.call(expression, levels);
    if (expression.type !== "binary") return expression;
    const { operator, left, right } = expression;
    if (operator === "|") return this.union(expression, levels, use);
    const filtered = COMPARISON.test(operator) ? this.comparison(expression, levels) : undefined;
    const inner = COMPARISON.test(operator) ? ALL : OF_PRESENCE.test(operator) ? PRESENCE : FIRST;
    return filtered ?? { ...expression, left: this.part(left, levels, inner), right: this.part(right, levels, inner) };
  }

  private call(call: Expression & { type: "call" }, levels: Levels): Expression {
    const { name, args, at } = call;
    const { source } = this;
    if (name === "file") return file(source, at);
    if (name === "line") {
      if (levels.min < 0) throw pathError(source, at, "line() is available only for the record and its descendants.");
      this.needs.lines = true;
      return line(source, at);
    }
    if (args.length === 0 && OF_CONTEXT_TEXT.test(name) && levels.min < 0)
      throw pathError(source, at, NO_ANCESTOR_TEXT);
    if ((name === "count" || name === "sum") && args[0].type === "path" && this.lookupIndex(args[0], levels) >= 0) {
      // Matches from several ancestors may overlap. In that case they must be kept, to remove duplicates.
      const isApart = args[0].steps.every(({ axis }) => !axis.startsWith("descendant"));
      if (isApart) return this.path(args[0], levels, { keep: "total", total: name, readsText: name === "sum" });
    }
    const use = /^(count|sum|id)$/.test(name) ? { ...ALL, readsText: name !== "count" } : undefined;
    const inner = args.map((arg) => this.part(arg, levels, use ?? (OF_PRESENCE.test(name) ? PRESENCE : FIRST)));
    if (name !== "lang") return { ...call, args: inner };
    return native(source, at, inner, { isOfTags: true }, (context, _, [wanted]) => {
      const given: Expression = { type: "native", args: [], at, run: () => wanted };
      return this.compile({ ...call, args: [given] })(context);
    });
  }

  /** A comparison with a constant needs only the first node that passes it. */
  private comparison(comparison: Expression & { type: "binary" }, levels: Levels): Expression | undefined {
    const { left, right, at } = comparison;
    const isConstant = (side: Expression): boolean =>
      side.type === "literal" ||
      (side.type === "variable" && typeof this.bindings.variables?.[side.name] !== "boolean");
    const path = isConstant(right) ? left : isConstant(left) ? right : undefined;
    if (path?.type !== "path" || this.lookupIndex(path, levels) < 0) return undefined;
    const self = pathOf([selfStep(at)], at);
    const filter = path === left ? { ...comparison, left: self } : { ...comparison, right: self };
    return { type: "call", name: "boolean", args: [this.path(path, levels, { ...FIRST, filter })], at };
  }

  private union(sides: Expression & { type: "binary" }, levels: Levels, use: Use): Expression {
    const [left, right] = [this.part(sides.left, levels, use), this.part(sides.right, levels, use)];
    if (!isNative(left) && !isNative(right)) return { ...sides, left, right };
    return union(this.source, sides.at, [left, right]);
  }

  /** The index of the first step that may need content before the record, or -1. */
  private lookupIndex({ start, steps }: PathExpression, from: Levels): number {
    let levels = from;
    if (start !== "context") return -1;
    return steps.findIndex(({ axis }) => {
      const { min } = levels;
      levels = levelsAfter(levels, axis);
      return axis === "preceding-sibling" ? min <= 0 : min < 0 && DOWNWARD.test(axis);
    });
  }

  private path(path: PathExpression, from: Levels, use: Use): Expression {
    try {
      return this.streamedPath(path, from, use);
    } catch (error) {
      const needsTree = startsAtId(path) || path.steps.some(({ axis }) => axis === "preceding");
      if (!(error instanceof XmlError && this.onTreePath && needsTree)) throw error;
      this.onTreePath(error);
      return path;
    }
  }

  private streamedPath(path: PathExpression, from: Levels, use: Use): Expression {
    const { source } = this;
    const { start, at } = path;
    if (start !== "context") return this.anchored(path, from);
    const index = this.lookupIndex(path, from);
    const { steps, levels, leaves } = this.steps(index < 0 ? path.steps : path.steps.slice(0, index), from);
    if (index < 0 && !leaves) return { ...path, steps };
    const select = this.compile(pathOf(steps.length > 0 ? steps : [selfStep(at)], at));
    // This argument lets `needsContent` still detect a predicate that reads the record's content.
    const readsRecord = from.max >= 0 && steps.some(({ axis }) => DOWNWARD.test(axis) || axis.endsWith("self"));
    const args = readsRecord ? [pathOf([selfStep(at)], at)] : [];
    const ancestor = ancestorOf(path.steps, this.bindings);
    if (index >= 0) {
      const rest = path.steps.slice(index);
      const lookup = lookupOf(rest, steps.at(-1), use, source, this.bindings);
      const inTree = this.compile(pathOf(use.filter ? [...rest, selfStep(at, [use.filter])] : rest, at));
      this.needs.lookups.push(lookup);
      return native(source, at, args, { ancestor }, withLookup(select, lookup, inTree));
    }
    if (use.readsText && levels.max < 0 && !/^(attribute|namespace)$/.test(steps.at(-1)?.axis ?? ""))
      throw pathError(source, steps.at(-1)?.at ?? at, NO_ANCESTOR_TEXT);
    const isOfTags =
      steps.every(({ axis, predicates }) => OF_TAGS.test(axis) && !predicates.some(needsContent)) &&
      (!use.readsText || steps.at(-1)?.axis === "attribute");
    return native(source, at, args, { ancestor, isOfTags }, use.readsText ? withText(select, source, at) : select);
  }

  /** A path that starts at an expression, or at `/`, which is the record's parent. */
  private anchored(path: PathExpression, from: Levels): Expression {
    const { start, filters, at } = path;
    const inside = IN_RECORD;
    const { steps, leaves } = this.steps(path.steps, inside);
    if (leaves || (start === "root" && from.min < 0) || this.lookupIndex(pathOf(path.steps, at), inside) >= 0) {
      const reason =
        'To read outside the record, a path must start at the record, as in "../title" or "ancestor::page/title".';
      throw pathError(this.source, at, reason);
    }
    const inner = typeof start === "string" ? start : this.part(start, from, ALL);
    const tests = filters.map((filter) => this.part(filter, inside, PRESENCE));
    const isKept = typeof inner !== "string" && partsOf(inner, false).some(isNative);
    if (isKept && partsOf({ ...path, start: "context", filters: tests, steps }, true).some(isNative))
      throw pathError(this.source, at, "From an element before the record, a path may only go down into its content.");
    return { ...path, start: inner, filters: tests, steps };
  }

  private steps(written: Step[], from: Levels): { steps: Step[]; levels: Levels; leaves: boolean } {
    let levels = from;
    let leaves = from.min < 0;
    const steps = written.map((step) => {
      const { axis } = step;
      if (axis === "following" || axis === "preceding" || (axis === "following-sibling" && levels.min <= 0)) {
        const advice = axis === "preceding" ? "Use preceding-sibling or ancestor" : "Select the outer element instead";
        throw pathError(this.source, step.at, `The ${axis} axis cannot be read from a record in one pass. ${advice}.`);
      }
      levels = levelsAfter(levels, axis);
      leaves ||= levels.min < 0;
      return { ...step, predicates: step.predicates.map((test) => this.part(test, levels, PRESENCE)) };
    });
    return { steps, levels, leaves };
  }

  private compile(expression: Expression): Evaluate {
    return compileXPath(expression, this.source, this.bindings) as Evaluate;
  }
}
