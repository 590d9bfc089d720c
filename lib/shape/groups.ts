// Decides which elements are rows, and which of them share a table.
import { declaresNamespace } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { Branch } from "./branch.ts";
import { MAX_KINDS, namesField, valueAttribute } from "./keys.ts";
import { absorb } from "./merge.ts";
import { MAX_TABLES } from "./table-schema.ts";

export const MAX_KEYS = 100;
/** Beyond these, the children of an element share one table. */
const MAX_LEAF_TABLES = 20;
const MAX_OWN_COLUMNS = 1000;

/** Paths whose elements are treated alike. When two groups are united, so are their children of the same name. */
export class Group {
  /** The statistics of all its elements, without their children. */
  readonly summary: Branch;
  /** Whether its elements are rows, whether or not they repeat. */
  isAlwaysRow = false;
  hasManyNames = false;
  private readonly below = new Map<string, Group>();
  private successor: Group | undefined = undefined;

  constructor(branch: Branch) {
    this.summary = new Branch(branch.name);
    absorb(this.summary, branch);
  }

  static of(document: Branch): Group {
    const top = new Group(document);
    for (const stack: [Branch, Group][] = [[document, top]]; stack.length > 0; ) {
      const [branch, group] = stack.pop() as [Branch, Group];
      for (const [name, child] of branch.children) {
        const inner = new Group(child);
        inner.isAlwaysRow = branch === document;
        group.below.set(name, inner);
        stack.push([child, inner]);
      }
    }
    return top;
  }

  /** The group that this one has become part of. */
  get current(): Group {
    let group: Group = this;
    while (group.successor) group = group.successor;
    if (this.successor) this.successor = group;
    return group;
  }

  /** Prose is not taken apart, so it has none. */
  get children(): [name: string, group: Group][] {
    return this.summary.isProse ? [] : [...this.below].map(([name, child]) => [name, child.current]);
  }

  child(name: string): Group | undefined {
    return this.summary.isProse ? undefined : this.below.get(name)?.current;
  }

  get isLeaf(): boolean {
    return this.below.size === 0;
  }

  /** Whether its elements are key-value pairs that become a column for each key. */
  get isKeyed(): boolean {
    const { summary } = this;
    const { key = "", byKey } = summary;
    if (this.isAlwaysRow || !this.isLeaf || summary.repeatsWithin > 1 || !byKey) return false;
    const value = summary.attributes.get(valueAttribute(summary) ?? "");
    return (
      byKey.size <= (namesField(key) ? MAX_KEYS : MAX_KINDS) &&
      (summary.hasText || value?.count === summary.count) &&
      [...byKey.values()].every(({ repeatsWithin }) => repeatsWithin > 1)
    );
  }

  get isRow(): boolean {
    return this.isAlwaysRow || (this.summary.repeatsWithin === 1 && !this.isKeyed);
  }

  /** The names of its attributes and children. */
  get parts(): string[] {
    const attributes = [...this.summary.attributes.keys()].filter((name) => !declaresNamespace(name));
    return [...attributes.map((name) => `@${name}`), ...this.below.keys()];
  }

  /** Makes another group's elements rows of the same table as its own. */
  share(other: Group): void {
    for (const pairs = [[this, other]]; pairs.length > 0; ) {
      const [into, from] = (pairs.pop() as Group[]).map(({ current }) => current);
      if (into === from) continue;
      from.successor = into;
      absorb(into.summary, from.summary);
      into.isAlwaysRow ||= from.isAlwaysRow;
      into.hasManyNames ||= from.hasManyNames || from.summary.name !== into.summary.name;
      for (const [name, child] of from.below) {
        const own = into.below.get(name);
        if (own) pairs.push([own, child]);
        else into.below.set(name, child);
      }
    }
    this.current.isAlwaysRow = true;
  }
}

/** The groups of the elements that are not inside prose, the outermost first. */
function groupsBelow(document: Group): Group[] {
  const found = new Set([document]);
  for (const group of found) for (const [, child] of group.children) found.add(child);
  return [...found].slice(1);
}

/** Whether they have at least half of the attribute and child names of the smaller one in common. */
function areAlike(row: Group, other: Group): boolean {
  const [parts, others] = [new Set(row.parts), other.parts];
  const fewest = Math.min(parts.size, others.length);
  if (fewest === 0) return other.isRow && row.isLeaf && other.isLeaf;
  return 2 * others.filter((part) => parts.has(part)).length >= fewest;
}

export const tooManyTables = (): XmlError =>
  new XmlError(
    "LIMIT",
    `The input would make more than ${MAX_TABLES} tables. Use "pulltag select" for the records that you need.`,
  );

/** Each rule returns whether it changed anything. */
function shareByName(groups: Group[]): boolean {
  const tables = new Map<string, Group[]>();
  let isChanged = false;
  for (const group of [...groups.filter(({ isRow }) => isRow), ...groups.filter(({ isRow }) => !isRow)]) {
    if (group.current !== group || group.hasManyNames || group.isKeyed) continue;
    const namesakes = tables.get(group.summary.name) ?? [];
    const table = namesakes.find(({ current }) => current !== group && areAlike(current, group));
    table?.current.share(group);
    isChanged ||= table !== undefined;
    if (!table && group.isRow) tables.set(group.summary.name, [...namesakes, group]);
    if (namesakes.length > MAX_TABLES) throw tooManyTables();
  }
  return isChanged;
}

function followKeys(group: Group): boolean {
  const followers = group.children
    .filter(([, { summary }]) => summary.repeatsWithin === 1 && summary.paired === summary.count)
    .flatMap(([, key]) => (key.isRow ? [...(key.summary.followers ?? [])] : []))
    .map((name) => group.child(name))
    .filter((follower) => follower?.isAlwaysRow === false) as Group[];
  for (const follower of followers) follower.isAlwaysRow = true;
  return followers.length > 0;
}

/** About how many columns an element gives to its row. */
function widthOf(group: Group, widths: Map<Group, number>): number {
  const { attributes, byKey } = group.summary;
  if (group.isKeyed) return [...(byKey?.values() ?? [])].reduce((sum, keyed) => sum + 1 + keyed.attributes.size, 0);
  return group.children.reduce(
    (sum, [, child]) => sum + (child.isRow ? 0 : (widths.get(child) ?? 0)),
    attributes.size + Number(group.isLeaf),
  );
}

/** Gives an element's leaves one table if they are too many, and then all its other children if it is still too wide. */
function shareChildren(group: Group, widths: Map<Group, number>): boolean {
  const children = [...new Set(group.children.map(([, child]) => child))];
  const leaves = children.filter(({ isLeaf }) => isLeaf);
  const columns = children.filter(({ isRow }) => !isRow);
  const isTooWide = (some: Group[]): boolean =>
    some.reduce((sum, child) => sum + (child.isRow ? 0 : (widths.get(child) ?? 0)), 0) > MAX_OWN_COLUMNS;
  const hasManyLeaves = leaves.filter(({ isRow }) => isRow).length > MAX_LEAF_TABLES || isTooWide(leaves);
  const shared = hasManyLeaves ? leaves : isTooWide(columns) ? columns : [];
  for (const child of shared) shared[0].current.share(child);
  return shared.length > 0;
}

/** The group of the document. Its children are the roots. */
export function groupsOf(document: Branch): Group {
  const top = Group.of(document);
  for (let isChanged = true; isChanged; ) {
    isChanged = false;
    const widths = new Map<Group, number>();
    for (const group of groupsBelow(top).reverse()) {
      if (group.current !== group) continue;
      if (followKeys(group)) isChanged = true;
      if (shareChildren(group, widths)) isChanged = true;
      widths.set(group, widthOf(group, widths));
    }
    if (shareByName(groupsBelow(top))) isChanged = true;
  }
  return top;
}
