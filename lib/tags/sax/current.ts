import { detach } from "../../base/strings.ts";
import type { Escape } from "../../render/context.ts";
import type { Layout, TextPrinter } from "../../render/layout.ts";
import type { LoopNode } from "../../render/loop-node.ts";
import type { PageState } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";

type AnySite = Pick<TagSite, "error" | "origin">;

export function currentNode(page: PageState, site: AnySite): LoopNode {
  if (page.loop === undefined)
    throw site.error("is used outside XMLTextReader. Put it in the body of an XMLTextReader.");
  return page.loop.load();
}

/** Returns the current node. Throws unless an `Attributes` loop is running. */
export function currentAttribute(page: PageState, site: AnySite): LoopNode {
  if (page.loop === undefined || page.loop.attribute < 0) {
    throw site.error("is used outside Attributes. Put it in the body of Attributes, inside XMLTextReader.");
  }
  return page.loop;
}

/** Returns a function that prints text or, if `id` is set, stores it in that variable. */
export function printerOrSetter(
  site: AnySite & { fixed: { id?: string; escape?: Escape } },
  layout: Layout,
): TextPrinter {
  const { id } = site.fixed;
  if (id === undefined) return layout.printer(site.fixed.escape, site.origin);
  return (page, text) => void page.variables.set(id, text && detach(text));
}
