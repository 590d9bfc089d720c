// Before it starts, a reader must know which earlier parts of the document the tags in its body will need.

import type { Bindings } from "../../path/subject.ts";
import { type FieldPath, fieldPathOf } from "../../records/field-path.ts";
import type { Fields } from "../../records/field-types.ts";
import { IN_RECORD } from "../../records/look-back/levels.ts";
import type { LoopNode } from "../../render/loop-node.ts";
import type { Origin, TagSite } from "../../render/tag-site.ts";
import { cachedByPath, seeingTree } from "../../tree/plans.ts";
import { checkPath } from "../origin.ts";
import type { RecordNode } from "./record-node.ts";

/** What a tag evaluates from a record: a `select` path, or `fields`. */
export type Read = string | Fields;

/** For each reader or rule whose body is being laid out, the constant reads found in it so far. */
const openReaders: { all: Set<Read>; own: Set<Read>; isStreamed: boolean }[] = [];

/** Compiles a `select` path. In a loop nested inside a record, the path can start at any element of that record. */
export const selectOf = cachedByPath(
  (path: string, bindings: Bindings): FieldPath => fieldPathOf(path, bindings, IN_RECORD, false),
);

/** Rejects a path that no source allows. */
export function checkSelect(origin: Origin | undefined, select: string | undefined): void {
  checkPath(origin, select, (path, bindings) =>
    selectOf(path, /\b(file|line)\s*\(/.test(path) ? bindings : seeingTree(bindings)),
  );
}

function checkInStream(select: string, bindings: Bindings): void {
  const { errorInStream } = selectOf(select, bindings);
  if (errorInStream) throw errorInStream;
}

export function announceSelect(origin: Origin | undefined, select: string): void {
  if (openReaders.at(-1)?.isStreamed) checkPath(origin, select, checkInStream);
  announce(select);
}

export function announce(read: Read): void {
  for (const { all } of openReaders) all.add(read);
  openReaders.at(-1)?.own.add(read);
}

/**
 * Called by a tag that may read anything in the current element, so that the enclosing rule keeps that element in
 * memory.
 */
export function announceContent(): void {
  openReaders.at(-1)?.own.add(".");
}

/**
 * Returns the result of `layOut`, all the reads announced while it ran, and those announced outside nested readers.
 * `isStreamed` means that the source is known not to be in memory.
 */
export function withReads<T>(
  isStreamed: boolean,
  layOut: () => T,
): [T, all: ReadonlySet<Read>, own: ReadonlySet<Read>] {
  const reads = { all: new Set<Read>(), own: new Set<Read>(), isStreamed };
  openReaders.push(reads);
  try {
    return [layOut(), reads.all, reads.own];
  } finally {
    openReaders.pop();
  }
}

/** Throws if the node's content is not in memory, unless `select` is known not to need it. */
export function requireHeld({ streamedReads }: LoopNode, site: Pick<TagSite, "error">, select = "."): void {
  if (streamedReads === undefined || streamedReads.has(select)) return;
  throw site.error(
    "reads an element that is not kept in memory. Add an id attribute to the enclosing match or, if that has fields, read the value as one of them.",
  );
}

/** The node of the record that a tag's `select` starts at. */
export function recordNodeFor(node: LoopNode, site: Pick<TagSite, "error">, select: string): RecordNode {
  requireHeld(node, site, select);
  if (node.record) return node as RecordNode;
  throw site.error("has select, so it needs a record. Add a select attribute to the enclosing XMLTextReader too.");
}
