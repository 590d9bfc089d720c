import { entryAfter } from "../parse/fast/fast-path.ts";
import { NameMap } from "../parse/fast/name-map.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Column, Flag } from "../parse/fast/wasm/layout.ts";
import { Kind } from "../parse/kind.ts";
import type { Plan, State } from "../path/plan.ts";
import { ValueTable } from "./value-table.ts";

/** A node in the tree of search paths: the numbers of the paths that reach one element. */
class Branch {
  readonly ending: number[] = [];
  readonly attributes = new Map<string, number[]>();
  readonly children = new Map<string, Children>();
  readonly attributeFor = new NameMap(({ text }) => this.attributes.get(text));
  readonly childrenFor = new NameMap(({ text }) => this.children.get(text));
  /** Reading these flags is much faster than reading the size of a map. */
  hasAttributes = false;
  hasChildren = false;
  visits = 0;
}

/** The branches for the children of one name: for all of them, by position, and by an attribute's value. */
class Children {
  all: Branch | undefined = undefined;
  readonly byPosition = new Map<number, Branch>();
  hasPositions = false;
  readonly byKey: KeyedBranches[] = [];
  /** How many of these children have been seen during the parent's visit number `visit`. */
  count = 0;
  visit = 0;
}

/** The branches for the values of one attribute. */
class KeyedBranches {
  readonly branches = new ValueTable<Branch>();
  readonly isKey = new NameMap(({ text }) => text === this.attribute);

  constructor(readonly attribute: string) {}
}

function obtain<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

/**
 * Whether a path has only named child steps, each with at most a `Shortcut`, and ends at an element or a named
 * attribute.
 */
export function isTapePath({ routes }: Plan): boolean {
  let state = routes[0].first;
  if (routes.length > 1 || routes[0].up > 0) return false;
  for (; state.next; state = state.next) {
    if (state.deep || state.exactName === undefined || (state.predicates.length > 0 && !state.shortcut)) return false;
  }
  const { end, deep } = state;
  return !deep && (end?.type === "element" || (end?.type === "attribute" && end.test.exactName !== undefined));
}

/** Matches several paths at once in an element that is complete on a tape. It finds entries and creates no strings. */
export class TapeSearch {
  /** For each path, its first match or -1, and all its matches if it was added as a list. */
  readonly first: number[] = [];
  readonly lists: (number[] | undefined)[] = [];
  /** The attributes that the paths look at. */
  readonly attributes = new Set<string>();
  private readonly root = new Branch();
  /** How many paths can match, and how many of them may still match in this run. A list always may. */
  private pathCount = 0;
  private pathsLeft = 0;

  /** Adds a path that passes `isTapePath`, or `undefined` for one that never matches. Returns the path's number. */
  add(plan: Plan | undefined, isList: boolean): number {
    const number = this.first.push(-1) - 1;
    this.lists.push(isList ? [] : undefined);
    if (!plan) return number;
    this.pathCount++;
    let branch = this.root;
    let state = plan.routes[0].first;
    for (; state.next; state = state.next) branch = this.below(branch, state);
    if (state.end?.type !== "attribute") branch.ending.push(number);
    else {
      branch.hasAttributes = true;
      this.attributes.add(state.end.test.exactName as string);
      obtain(branch.attributes, state.end.test.exactName as string, () => []).push(number);
    }
    return number;
  }

  run(piece: Piece, element: number): void {
    const { first, lists } = this;
    for (let path = 0; path < first.length; path++) {
      const list = lists[path];
      if (list !== undefined && first[path] >= 0) list.length = 0;
      first[path] = -1;
    }
    this.pathsLeft = this.pathCount;
    this.visit(this.root, piece, element);
  }

  private below(branch: Branch, { exactName, shortcut }: State): Branch {
    const children = obtain(branch.children, exactName as string, () => new Children());
    branch.hasChildren = true;
    if (shortcut === undefined) {
      children.all ??= new Branch();
      return children.all;
    }
    if ("position" in shortcut) {
      children.hasPositions = true;
      return obtain(children.byPosition, shortcut.position, () => new Branch());
    }
    const { attribute, value } = shortcut;
    const { byKey } = children;
    this.attributes.add(attribute);
    const keyed =
      byKey.find((one) => one.attribute === attribute) ?? byKey[byKey.push(new KeyedBranches(attribute)) - 1];
    return keyed.branches.obtain(value, () => new Branch());
  }

  private take(paths: number[], entry: number): void {
    for (let at = 0; at < paths.length; at++) {
      const path = paths[at];
      const list = this.lists[path];
      if (list !== undefined) list.push(entry);
      if (this.first[path] >= 0) continue;
      this.first[path] = entry;
      if (list === undefined) this.pathsLeft--;
    }
  }

  private visit(branch: Branch, piece: Piece, element: number): void {
    const { tape, vocabulary } = piece;
    const content = entryAfter(element, tape[element]);
    this.take(branch.ending, element);
    if (branch.hasAttributes) {
      for (let entry = element + Column.Size; entry < content; entry += Column.Size) {
        const paths = branch.attributeFor.get(tape[entry], vocabulary);
        if (paths !== undefined) this.take(paths, entry);
      }
    }
    if (!branch.hasChildren) return;
    branch.visits++;
    const childrenFor = branch.childrenFor.all(vocabulary);
    for (let entry = content, end = tape[element + Column.Link]; entry < end; ) {
      if ((tape[entry] & Flag.KindMask) !== Kind.Element) entry += Column.Size;
      else {
        const children = childrenFor[tape[entry] >>> Flag.NameShift];
        if (children !== undefined) this.visitChild(children, branch.visits, piece, entry);
        if (this.pathsLeft === 0) return;
        entry = tape[entry + Column.Link];
      }
    }
  }

  private visitChild(children: Children, visit: number, piece: Piece, element: number): void {
    const { all, byKey, byPosition } = children;
    const { tape, vocabulary } = piece;
    if (all !== undefined) this.visit(all, piece, element);
    if (children.hasPositions) {
      children.count = children.visit === visit ? children.count + 1 : 1;
      children.visit = visit;
      const branch = byPosition.get(children.count);
      if (branch !== undefined) this.visit(branch, piece, element);
    }
    for (let at = 0; at < byKey.length; at++) {
      const content = entryAfter(element, tape[element]);
      let entry = element + Column.Size;
      while (entry < content && !byKey[at].isKey.get(tape[entry], vocabulary)) entry += Column.Size;
      const branch = entry < content ? byKey[at].branches.find(piece, entry) : undefined;
      if (branch === undefined) continue;
      if (branch.hasAttributes || branch.hasChildren) this.visit(branch, piece, element);
      else this.take(branch.ending, element);
    }
  }
}
