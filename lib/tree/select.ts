import { Matcher } from "../path/matcher.ts";
import { type End, isNamedBy, type Plan, type Route } from "../path/plan.ts";
import { pathError } from "../path/syntax.ts";
import { inDocumentOrder } from "./document-order.ts";
import type { Child, XmlElement } from "./element.ts";
import { elementOf, isLeaf, ownText, rootOf, type TreeNode } from "./leaf.ts";
import { mergeText } from "./markup.ts";

export interface Selection {
  /** Stop after this many. */
  limit?: number;
  /** Skip matches inside a selected element. */
  outermost?: boolean;
  /** The start tags above the tree's root, the outermost first. */
  ancestors?: readonly XmlElement[];
}

interface Level {
  nodes: readonly Child[];
  at: number;
  /** Set if the texts among the nodes are wanted. */
  owner: XmlElement | undefined;
}

function takeAttributes(ends: End[], owner: XmlElement, found: TreeNode[]): void {
  const picked = ends.flatMap((end) => (end.type === "attribute" ? end.test.all(owner) : []));
  const ordered =
    ends.length > 1
      ? Object.keys(owner.attributes).flatMap((key) => picked.find(({ name }) => name === key) ?? [])
      : picked;
  for (const { name, value } of ordered) found.push({ type: "attribute", owner, name, value, index: 0 });
}

/** Collects the matches at the matcher's current element. Returns the level below it, if that must be visited. */
function visit(matcher: Matcher, element: XmlElement, found: TreeNode[], outermost: boolean): Level | undefined {
  if (matcher.hasEnd) {
    const ends = matcher.ends();
    const isSelected = ends.some(({ type }) => type === "element");
    if (isSelected) found.push(element);
    if (isSelected && outermost) return undefined;
    if (!isSelected || ends.length > 1) takeAttributes(ends, element, found);
    if (ends.some(({ type }) => type === "text"))
      return { nodes: mergeText(element.nodes, false), at: 0, owner: element };
  }
  return matcher.canMatchBelow ? { nodes: element.content, at: 0, owner: undefined } : undefined;
}

/**
 * Runs a matcher over the nodes of one level and their descendants. The matcher's state is restored, unless the
 * traversal stops early.
 */
export function walk(matcher: Matcher, nodes: Level | readonly Child[], found: TreeNode[], selection: Selection): void {
  const { limit = Infinity, outermost = false } = selection;
  const levels: Level[] = ["owner" in nodes ? nodes : { nodes, at: 0, owner: undefined }];
  while (found.length < limit) {
    const level = levels[levels.length - 1];
    if (level.at === level.nodes.length) {
      levels.pop();
      if (levels.length === 0) return;
      matcher.leave();
      continue;
    }
    const next = level.nodes[level.at++];
    if (typeof next === "string") {
      if (level.owner)
        found.push({ type: "text", owner: level.owner, name: "#text", value: next, index: level.at - 1 });
    } else if (!("type" in next)) {
      matcher.enter(next);
      const below = visit(matcher, next, found, outermost);
      if (below) levels.push(below);
      else matcher.leave();
    }
  }
}

function selectFrom(plan: Plan, routes: Route[], context: XmlElement, selection: Selection): TreeNode[] {
  const { ancestors = [] } = selection;
  const { up } = routes[0];
  const matcher = new Matcher(plan).start(routes);
  const found: TreeNode[] = [];
  if (up === Infinity) {
    walk(matcher, [rootOf(context)], found, selection);
    return found;
  }
  let start: XmlElement | undefined = context;
  let left = up;
  for (; left > 0 && start.parent; left--) start = start.parent;
  if (left > 0) start = ancestors[ancestors.length - left];
  const below = start && visit(matcher, start, found, selection.outermost ?? false);
  if (below) walk(matcher, below, found, selection);
  return found;
}

/** What a plan selects from an element, in document order and in one pass. */
export function select(plan: Plan, context: XmlElement, selection: Selection = {}): TreeNode[] {
  const { routes } = plan;
  if (routes.every(({ up }) => up === routes[0].up)) return selectFrom(plan, routes, context, selection);
  const root = rootOf(context);
  const found = routes
    .toSorted((a, b) => b.up - a.up)
    .flatMap((route) => selectFrom(plan, [route], context, selection));
  const isInTree = (node: TreeNode): boolean => rootOf(elementOf(node)) === root;
  return [...found.filter((node) => !isInTree(node)), ...inDocumentOrder(found.filter(isInTree))];
}

export function selectElements(plan: Plan, context: XmlElement, limit: number): XmlElement[] {
  if (plan.ends.some(({ type }) => type !== "element")) {
    const at = Math.max(0, plan.source.search(/@[^\]]*$|text\(\)\s*$/));
    throw pathError(
      plan.source,
      at,
      "find() and findAll() return only elements. Find the element, then use its attr() or text.",
    );
  }
  return select(plan, context, { limit }) as XmlElement[];
}

/** The value of a field: the text of its first match. For `text()` that is all of the element's own text. */
export function firstText(plan: Plan, context: XmlElement, ancestors?: readonly XmlElement[]): string | null {
  const { first, up } = plan.routes[0];
  if (plan.routes.length === 1 && up === 0 && !first.deep && first.predicates.length === 0) {
    // The two most common kinds of field, `@name` and `name`, are handled without a matcher.
    if (first.end?.type === "attribute") return first.end.test.first(context);
    if (first.next?.end?.type === "element") {
      for (const child of context.content)
        if (typeof child !== "string" && isNamedBy(first, child, child.name)) return child.text;
      return null;
    }
  }
  const [found] = select(plan, context, { limit: 1, ancestors });
  if (found === undefined) return null;
  if (!isLeaf(found)) return found.text;
  return found.type === "text" ? ownText(found.owner) : found.value;
}
