import { type Place, relocate, XmlError } from "../base/errors.ts";
import type { Chunks } from "../input/chunks.ts";
import type { XmlSource } from "../input/options.ts";
import type { Bindings } from "../path/subject.ts";
import { Raw } from "../render/fragment.ts";
import type { PageState } from "../render/page.ts";
import type { Origin } from "../render/tag-site.ts";
import { NO_BINDINGS } from "../tree/plans.ts";
import { optionalHostOf, type PageHost } from "./host.ts";
import type { Traced } from "./tracer.ts";

/** Runs `open`. If it throws an error without a position, the tag's position is added. */
export function atTag<T>(origin: Place | undefined, open: () => T): T {
  try {
    return open();
  } catch (error) {
    if (!origin || !(error instanceof XmlError) || error.line > 0) throw error;
    throw relocate(error, origin, error.source && `"${error.source}": `);
  }
}

/** A location from a page file is subject to the engine's access restrictions. A location from code is not. */
export function fenced(source: Traced<XmlSource>, page: PageState, origin: Origin | undefined): XmlSource | Chunks {
  const host = optionalHostOf(page);
  const value = source.value instanceof Raw ? String(source.value) : source.value;
  if (!origin || !host || !(typeof value === "string" || value instanceof URL)) return value;
  return atTag(origin, () => {
    host.checkName(source, origin.folder);
    return host.fence.open(value, origin.folder);
  });
}

/** The real path of a file that a page file names. */
export function fencedFile(name: Traced, host: PageHost, origin: Origin): string {
  return atTag(origin, () => {
    host.checkName(name, origin.folder);
    return host.fence.file(String(name), origin.folder);
  });
}

/**
 * Rejects an invalid path as soon as its tag is created. A path with variables can be checked only when they are known.
 */
export function checkPath(
  origin: Origin | undefined,
  path: string | undefined,
  compile: (path: string, bindings: Bindings) => unknown,
): void {
  try {
    if (path !== undefined && !path.includes("$")) compile(path, NO_BINDINGS);
  } catch (error) {
    if (!origin || !(error instanceof XmlError)) throw error;
    throw relocate(error, { ...origin, excerpt: error.excerpt }, `In the path of <${origin.tag}>: `);
  }
}
