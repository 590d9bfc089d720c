// A reader must know before it starts what the tags in its body will look back for.
import type { Bindings } from "../../path/subject.ts";
import { type FieldPath, fieldPathOf } from "../../records/field-path.ts";
import { IN_RECORD } from "../../records/look-back/levels.ts";
import { cachedByPath } from "../../tree/plans.ts";

/** For each reader whose body is being laid out, the fixed selects met in it so far. */
const openReaders: Set<string>[] = [];

/** A loop inside a record may stand on any element of it. */
export const selectOf = cachedByPath(
  (path: string, bindings: Bindings): FieldPath => fieldPathOf(path, bindings, IN_RECORD, false),
);

export function announceSelect(path: string): void {
  for (const selects of openReaders) selects.add(path);
}

/** Gives what `layOut` gives, and the selects that were announced meanwhile. */
export function withSelects<T>(layOut: () => T): [T, ReadonlySet<string>] {
  const selects = new Set<string>();
  openReaders.push(selects);
  try {
    return [layOut(), selects];
  } finally {
    openReaders.pop();
  }
}
