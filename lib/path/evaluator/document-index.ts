// Indexes over a whole tree. They are built at first use, and kept for as long as the tree if its navigator allows it.
import { AXES, type Axis, documentOf } from "./axes.ts";
import type { Navigator } from "./navigator.ts";
import type { Node, Run } from "./values.ts";

type Test = (navigator: Navigator<Node>, node: Node) => boolean;

interface Index {
  ids?: Map<string, Node>;
  /** The number of each element in document order. */
  order?: Map<Node, number>;
  /** The elements that pass each test, in document order. */
  passing?: WeakMap<Test, Node[]>;
}

const indexes = new WeakMap<object, Index>();

function rootOf(navigator: Navigator<Node>, node: Node): Node {
  let root: Node;
  const keep = (element: Node): boolean => {
    root = element;
    return true;
  };
  navigator.children(documentOf(navigator, node), keep, true);
  return root;
}

function keptIndexOf(navigator: Navigator<Node>, root: Node): Index | undefined {
  const key = navigator.keyOfTree?.(root);
  if (key && !indexes.has(key)) indexes.set(key, {});
  return key && indexes.get(key);
}

function eachElement(navigator: Navigator<Node>, root: Node, action: (element: Node) => unknown): void {
  const visit = (element: Node): boolean => {
    action(element);
    return false;
  };
  AXES["descendant-or-self"](navigator, root, visit, true);
}

/** The elements of a node's document by ID. If two have the same ID, the first is used. */
export function idsOf(run: Run, node: Node): Map<string, Node> {
  const { navigator } = run;
  const root = rootOf(navigator, node);
  const index = keptIndexOf(navigator, root);
  const known = index?.ids ?? run.ids?.get(root);
  if (known) return known;
  const ids = new Map<string, Node>();
  eachElement(navigator, root, (element) => {
    for (const id of navigator.ids(element)) if (!ids.has(id.trim())) ids.set(id.trim(), element);
    navigator.checkSize?.(6 * ids.size);
  });
  if (index) index.ids = ids;
  run.ids ??= new Map();
  run.ids.set(root, ids);
  return ids;
}

function passing(navigator: Navigator<Node>, root: Node, index: Index, test: Test): Node[] {
  const known = index.passing?.get(test);
  if (known) return known;
  const elements: Node[] = [];
  eachElement(navigator, root, (element) => test(navigator, element) && elements.push(element));
  index.passing ??= new WeakMap();
  index.passing.set(test, elements);
  return elements;
}

function orderOf(navigator: Navigator<Node>, root: Node, index: Index): Map<Node, number> {
  if (index.order) return index.order;
  const order = new Map<Node, number>();
  eachElement(navigator, root, (element) => order.set(element, order.size));
  index.order = order;
  return order;
}

/** The preceding axis, narrowed to the elements that pass a name test. Numbering figures then scans the tree once. */
export const precedingElements =
  (test: Test): Axis =>
  (navigator, node, visit) => {
    const root = rootOf(navigator, node);
    const index = navigator.type(node) === "element" ? keptIndexOf(navigator, root) : undefined;
    const order = index && orderOf(navigator, root, index);
    const own = order?.get(node);
    if (!index || !order || own === undefined) return AXES.preceding(navigator, node, visit, true);
    const elements = passing(navigator, root, index, test);
    let [end, high] = [0, elements.length];
    while (end < high) {
      const middle = (end + high) >> 1;
      if ((order.get(elements[middle]) as number) < own) end = middle + 1;
      else high = middle;
    }
    const ancestors = new Set<Node>();
    AXES.ancestor(navigator, node, (above) => !ancestors.add(above), true);
    while (end-- > 0) if (!ancestors.has(elements[end]) && visit(elements[end])) return true;
    return false;
  };
