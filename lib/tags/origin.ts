import { type Place, XmlError } from "../base/errors.ts";
import type { Chunks } from "../input/chunks.ts";
import type { XmlSource } from "../input/options.ts";
import type { Bindings } from "../path/subject.ts";
import type { PageState } from "../render/page.ts";
import type { Origin } from "../render/tag-site.ts";
import { NO_BINDINGS } from "../tree/plans.ts";

/** Runs `open`, and gives an error that has no place of its own the place of the tag. */
export function atTag<T>(origin: Place | undefined, open: () => T): T {
  try {
    return open();
  } catch (error) {
    if (!origin || !(error instanceof XmlError) || error.line > 0) throw error;
    throw new XmlError(
      error.code,
      error.source ? `"${error.source}": ${error.reason}` : error.reason,
      origin,
      error.cause,
    );
  }
}

/** A location that a page file names goes through the engine's fence. One that code names does not. */
export function fenced(source: XmlSource, page: PageState, origin: Origin | undefined): XmlSource | Chunks {
  const { host } = page;
  if (!origin || !host || !(typeof source === "string" || source instanceof URL)) return source;
  return atTag(origin, () => host.fence.open(source, origin.folder));
}

/** Refuses a bad path as soon as its tag is made. One with variables can only be checked when they are known. */
export function checkPath(
  origin: Origin | undefined,
  path: string | undefined,
  compile: (path: string, bindings: Bindings) => unknown,
): void {
  try {
    if (path !== undefined && !path.includes("$")) compile(path, NO_BINDINGS);
  } catch (error) {
    if (!origin || !(error instanceof XmlError)) throw error;
    throw new XmlError(error.code, `In the path of <${origin.tag}>: ${error.reason}`, {
      ...origin,
      excerpt: error.excerpt,
    });
  }
}
