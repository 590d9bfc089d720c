// Before it starts, a reader must know which earlier parts of the document the tags in its body will need.

import type { Bindings } from "../../path/subject.ts";
import { type FieldPath, fieldPathOf } from "../../records/field-path.ts";
import { IN_RECORD } from "../../records/look-back/levels.ts";
import type { LoopNode } from "../../render/loop-node.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { XmlElement } from "../../tree/element.ts";
import { cachedByPath } from "../../tree/plans.ts";

/** For each reader or rule whose body is being laid out, the constant `select` paths found in it so far. */
const openReaders: { all: Set<string>; own: Set<string> }[] = [];

/** Compiles a `select` path. In a loop nested inside a record, the path can start at any element of that record. */
export const selectOf = cachedByPath(
  (path: string, bindings: Bindings): FieldPath => fieldPathOf(path, bindings, IN_RECORD, false),
);

export function announceSelect(path: string): void {
  for (const { all } of openReaders) all.add(path);
  openReaders.at(-1)?.own.add(path);
}

/**
 * Called by a tag that may read anything in the current element, so that the enclosing rule keeps that element in
 * memory.
 */
export function announceContent(): void {
  openReaders.at(-1)?.own.add(".");
}

/** Returns the result of `layOut`, all the paths announced while it ran, and those announced outside nested readers. */
export function withSelects<T>(layOut: () => T): [T, all: ReadonlySet<string>, own: ReadonlySet<string>] {
  const selects = { all: new Set<string>(), own: new Set<string>() };
  openReaders.push(selects);
  try {
    return [layOut(), selects.all, selects.own];
  } finally {
    openReaders.pop();
  }
}

/** Throws if the node's content is not in memory, unless `select` is known not to need it. */
export function requireHeld({ streamedSelects }: LoopNode, site: Pick<TagSite, "error">, select = "."): void {
  if (streamedSelects === undefined || streamedSelects.has(select)) return;
  throw site.error("reads an element that is not kept in memory. Add an id attribute to the enclosing match.");
}

/** The record that a tag's `select` starts at. */
export function recordFor(node: LoopNode, site: Pick<TagSite, "error">, select: string): XmlElement {
  requireHeld(node, site, select);
  if (node.record) return node.record;
  throw site.error("has select, so it needs a record. Add a select attribute to the enclosing XMLTextReader too.");
}
