import { NameMap } from "../../parse/fast/name-map.ts";
import type { Plan, State } from "../../path/plan.ts";
import type { AttributeTest } from "../../path/subject.ts";
import { ValueTable } from "./value-table.ts";

/** The paths that have reached one element. A slot is the number of a path. */
export class Branch {
  /** The slots that select the element. */
  readonly ending: number[] = [];
  /** The slots that select an attribute: by its name as written, and by any other test. */
  readonly attributes = new Map<string, number[]>();
  readonly attributeTests: { test: AttributeTest; slot: number }[] = [];
  /** The steps to children, divided in the same way. */
  readonly edges = new Map<string, Edge>();
  readonly testedEdges: Edge[] = [];
  readonly attributesByNumber = new NameMap(({ text }) => this.attributes.get(text));
  readonly edgeByNumber = new NameMap(({ text }) => this.edges.get(text));
  /** Reading these flags is much faster than reading the size of a map. */
  hasAttributes = false;
  hasEdges = false;
  /** The paths that continue with `//`. They apply to this element and to every element below it. */
  deep: Branch | undefined = undefined;

  constructor(readonly isDeep = false) {}
}

/** The branches for the values of one attribute. */
export class KeyedBranches {
  readonly branches = new ValueTable<Branch>();

  constructor(readonly attribute: string) {}
}

/** The steps that have the same name test, by their predicates. */
export class Edge {
  always: Branch | undefined = undefined;
  readonly byKey: KeyedBranches[] = [];
  byPosition: Map<number, Branch> | undefined = undefined;
  /** The index of the counter for `byPosition`. */
  counter = 0;
  /** Any other predicates. Each has a counter, starting at the one given. */
  readonly others: { state: State; counter: number; branch: Branch }[] = [];

  constructor(readonly first: State) {}
}

function obtain<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

function findOrAdd<T>(list: T[], isWanted: (item: T) => boolean, make: () => T): T {
  return list.find(isWanted) ?? list[list.push(make()) - 1];
}

/** Whether a path only goes down, and ends at elements or attributes. */
export const fitsTrie = ({ routes, ends }: Plan): boolean =>
  routes.every(({ up }) => up === 0) && ends.every(({ type }) => type !== "text");

/** Several paths from one element, with their common steps merged, so that one `Walk` finds the matches of all. */
export class Trie {
  readonly root = new Branch();
  /** For each slot, whether all its matches are wanted, or only the first. */
  readonly takesAll: boolean[] = [];
  /** How many positions are counted among the children of an element. */
  counters = 0;

  /** Adds a path that passes `fitsTrie`, and returns its slot. */
  add({ routes }: Plan, takesAll: boolean): number {
    const slot = this.takesAll.push(takesAll) - 1;
    for (const { first } of routes) {
      let branch = this.root;
      for (let state: State | undefined = first; state; state = state.next) {
        if (state.deep) {
          branch.deep ??= new Branch(true);
          branch = branch.deep;
        }
        const { end } = state;
        if (!end) branch = this.below(branch, state);
        else if (end.type !== "attribute") branch.ending.push(slot);
        else if (end.test.exactName === undefined) branch.attributeTests.push({ test: end.test, slot });
        else obtain(branch.attributes, end.test.exactName, () => []).push(slot);
        branch.hasAttributes ||= end?.type === "attribute";
      }
    }
    return slot;
  }

  private below(branch: Branch, state: State): Branch {
    const { exactName, predicates, shortcut } = state;
    const test = JSON.stringify(state.test);
    const edge =
      exactName === undefined
        ? findOrAdd(
            branch.testedEdges,
            ({ first }) => JSON.stringify(first.test) === test,
            () => new Edge(state),
          )
        : obtain(branch.edges, exactName, () => new Edge(state));
    branch.hasEdges = true;
    if (predicates.length === 0) {
      edge.always ??= new Branch();
      return edge.always;
    }
    if (!shortcut) {
      const other = { state, counter: this.counters, branch: new Branch() };
      this.counters += predicates.length;
      edge.others.push(other);
      return other.branch;
    }
    if ("position" in shortcut) {
      if (!edge.byPosition) edge.counter = this.counters++;
      edge.byPosition ??= new Map();
      return obtain(edge.byPosition, shortcut.position, () => new Branch());
    }
    const { attribute, value } = shortcut;
    const keyed = findOrAdd(
      edge.byKey,
      (one) => one.attribute === attribute,
      () => new KeyedBranches(attribute),
    );
    return keyed.branches.obtain(value, () => new Branch());
  }
}
