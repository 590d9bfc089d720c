import { Branch } from "./branch.ts";

function mergeMaps<Key>(maps: Map<Key, Branch>[], into: Map<Key, Branch>, parent: Branch | undefined): void {
  for (const key of new Set(maps.flatMap((map) => [...map.keys()]))) {
    into.set(
      key,
      merge(
        maps.flatMap((map) => map.get(key) ?? []),
        parent,
      ),
    );
  }
}

/** A new branch that describes the elements of all the given ones, which stay unchanged. */
export function merge(branches: Branch[], parent?: Branch): Branch {
  const merged = new Branch(branches[0].name, parent);
  for (const branch of branches) {
    merged.count += branch.count;
    merged.parents += branch.parents;
    merged.withChildren += branch.withChildren;
    merged.mixed += branch.mixed;
    merged.repeatsWithin = Math.min(merged.repeatsWithin, branch.repeatsWithin);
    merged.firstSeen = Math.min(merged.firstSeen, branch.firstSeen);
    merged.lastSeen = Math.max(merged.lastSeen, branch.lastSeen);
    merged.hasText ||= branch.hasText;
    merged.isTruncated ||= branch.isTruncated;
    merged.hasTooManyKeys ||= branch.hasTooManyKeys;
    merged.key ??= branch.key;
  }
  for (const part of ["attributes", "children"] as const) {
    mergeMaps(
      branches.map((branch) => branch[part]),
      merged[part],
      merged,
    );
  }
  const { key } = merged;
  if (
    key !== undefined &&
    branches.every((branch) => branch.key === undefined || (branch.key === key && branch.byKey))
  ) {
    merged.byKey = new Map();
    mergeMaps(
      branches.map((branch) => branch.byKey ?? new Map([[null, branch]])),
      merged.byKey,
      parent,
    );
  }
  return merged;
}
