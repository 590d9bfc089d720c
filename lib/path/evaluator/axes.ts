import type { Navigator, Visit } from "./navigator.ts";
import type { Node } from "./values.ts";

/** Visits the nodes of an axis, nearest first (section 2.2). With `elementsOnly` it may skip other nodes. */
export type Axis = (navigator: Navigator<Node>, node: Node, visit: Visit<Node>, elementsOnly: boolean) => boolean;

function hasSiblings(navigator: Navigator<Node>, node: Node): boolean {
  const type = navigator.type(node);
  return type !== "attribute" && type !== "namespace" && type !== "document";
}

const ancestor: Axis = (navigator, node, visit) => {
  for (let above = navigator.parent(node); above !== undefined; above = navigator.parent(above)) {
    if (visit(above)) return true;
  }
  return false;
};

const descendantOrSelf: Axis = (navigator, node, visit, elementsOnly) =>
  visit(node) || navigator.descendants(node, visit, elementsOnly);

const siblings =
  (direction: 1 | -1): Axis =>
  (navigator, node, visit, elementsOnly) =>
    hasSiblings(navigator, node) && navigator.siblings(node, direction, visit, elementsOnly);
const [followingSibling, precedingSibling] = [siblings(1), siblings(-1)];

const following: Axis = (navigator, node, visit, elementsOnly) => {
  const parent = navigator.parent(node);
  if (parent === undefined) return false;
  // An element's content comes after its attributes.
  if (!hasSiblings(navigator, node) && navigator.descendants(parent, visit, elementsOnly)) return true;
  const whole: Visit<Node> = (sibling) => descendantOrSelf(navigator, sibling, visit, elementsOnly);
  const after: Visit<Node> = (from) => followingSibling(navigator, from, whole, elementsOnly);
  return after(node) || ancestor(navigator, node, after, true);
};

const preceding: Axis = (navigator, node, visit, elementsOnly) => {
  const backwards: Visit<Node> = (sibling) => {
    // A node goes on the stack twice: to list its children, and to be visited after them.
    const [stack, isListed] = [[sibling], [false]];
    const push: Visit<Node> = (child) => {
      stack.push(child);
      isListed.push(false);
      return false;
    };
    while (stack.length > 0) {
      if (!isListed.pop()) {
        isListed.push(true);
        navigator.children(stack[stack.length - 1], push, elementsOnly);
      } else if (visit(stack.pop())) return true;
    }
    return false;
  };
  const before: Visit<Node> = (from) => precedingSibling(navigator, from, backwards, elementsOnly);
  return before(node) || ancestor(navigator, node, before, true);
};

export const AXES: Readonly<Record<string, Axis>> = {
  ancestor,
  "ancestor-or-self": (navigator, node, visit) => visit(node) || ancestor(navigator, node, visit, true),
  attribute: (navigator, node, visit) => navigator.type(node) === "element" && navigator.attributes(node).some(visit),
  child: (navigator, node, visit, elementsOnly) => navigator.children(node, visit, elementsOnly),
  descendant: (navigator, node, visit, elementsOnly) => navigator.descendants(node, visit, elementsOnly),
  "descendant-or-self": descendantOrSelf,
  following,
  "following-sibling": followingSibling,
  namespace: (navigator, node, visit) => navigator.type(node) === "element" && navigator.namespaces(node).some(visit),
  parent: (navigator, node, visit) => {
    const parent = navigator.parent(node);
    return parent !== undefined && visit(parent);
  },
  preceding,
  "preceding-sibling": precedingSibling,
  self: (_, node, visit) => visit(node),
};

/** The attribute axis, narrowed to one name. */
export const attributeNamed =
  (name: string): Axis =>
  (navigator, node, visit) => {
    const found = navigator.type(node) === "element" ? navigator.attribute(node, name) : undefined;
    return found !== undefined && visit(found);
  };

/** The document node above a node. */
export function documentOf(navigator: Navigator<Node>, node: Node): Node {
  let top = node;
  for (let above = navigator.parent(top); above !== undefined; above = navigator.parent(top)) top = above;
  return top;
}
