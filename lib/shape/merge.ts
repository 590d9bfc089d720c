import { Branch } from "./branch.ts";

/** The branch at a key of a map. It is added if it is missing. */
function branchAt<Key>(branches: Map<Key, Branch>, key: Key, name: string, parent: Branch | undefined): Branch {
  if (!branches.has(key)) branches.set(key, new Branch(name, parent));
  return branches.get(key) as Branch;
}

function absorbMap<Key>(into: Map<Key, Branch>, from: Map<Key, Branch>, parent: Branch | undefined): void {
  for (const [key, branch] of from) absorb(branchAt(into, key, branch.name, parent), branch);
}

/** Starts to tell a branch's elements apart by an attribute that none of them has had so far. */
export function useKey(branch: Branch, key: string): void {
  branch.byKey = new Map(branch.count > 0 ? [[null, merge([branch], branch.parent)]] : []);
  branch.key = key;
}

function absorbKeys(into: Branch, from: Branch): void {
  if (into.key === undefined && from.key !== undefined) useKey(into, from.key);
  if (!into.byKey) return;
  const theirs = from.key === undefined ? new Map([[null, from]]) : from.key === into.key ? from.byKey : undefined;
  if (theirs) absorbMap(into.byKey, theirs, into.parent);
  else into.byKey = undefined;
}

/** Makes a branch describe the elements of another too, which stays unchanged. Children are left out. */
export function absorb(into: Branch, from: Branch): void {
  absorbKeys(into, from);
  into.count += from.count;
  into.parents += from.parents;
  into.withChildren += from.withChildren;
  into.mixed += from.mixed;
  into.nils += from.nils;
  into.paired += from.paired;
  into.types &= from.types;
  into.sample ||= from.sample;
  into.repeatsWithin = Math.min(into.repeatsWithin, from.repeatsWithin);
  into.firstSeen = Math.min(into.firstSeen, from.firstSeen);
  into.lastSeen = Math.max(into.lastSeen, from.lastSeen);
  into.hasText ||= from.hasText;
  into.hasBlank ||= from.hasBlank;
  into.isTruncated ||= from.isTruncated;
  into.hasTooManyKeys ||= from.hasTooManyKeys;
  for (const name of from.followers ?? []) into.addFollower(name);
  absorbMap(into.attributes, from.attributes, into);
}

/** Like `absorb`, with all descendants. It forgets the keys of a branch that then has more than `maxKeys`. */
export function absorbTree(top: Branch, other: Branch, maxKeys = Infinity): void {
  for (const pairs = [[top, other]]; pairs.length > 0; ) {
    const [into, from] = pairs.pop() as Branch[];
    absorb(into, from);
    if (into.byKey && into.byKey.size > maxKeys) into.byKey = undefined;
    for (const [name, child] of from.children) pairs.push([branchAt(into.children, name, child.name, into), child]);
  }
}

/** A new branch that describes the elements of all the given ones. */
export function merge(branches: Branch[], parent?: Branch): Branch {
  const merged = new Branch(branches[0].name, parent);
  for (const branch of branches) absorbTree(merged, branch);
  return merged;
}
