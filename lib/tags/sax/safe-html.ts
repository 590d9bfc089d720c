import { firstMatchOf, firstTextOf } from "../../records/values.ts";
import { describeContext } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { checkContext } from "../../render/escaping/trusted-markup.ts";
import type { PageState } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import type { Typed } from "../../render/tag-types.ts";
import { XmlElement } from "../../tree/element.ts";
import { checkPath } from "../origin.ts";
import { sanitize } from "../safe-html/sanitize.ts";
import { htmlOf } from "../safe-html/source.ts";
import { currentNode } from "./current.ts";
import { announceContent, announceSelect, recordFor, selectOf } from "./look-back.ts";

const VALUE: { type: "any"; description: string } & Typed<string | XmlElement | null> = {
  type: "any",
  description: "The HTML, as a string or an element. Use either this or select.",
};

function field(page: PageState, site: Pick<TagSite, "error" | "origin">, source: string): XmlElement | string | null {
  const node = currentNode(page, site);
  const record = recordFor(node, site, source);
  const { ancestors } = node;
  const path = selectOf(source, record.tree.bindings);
  if (path.errorAtRecord && !record.parent) throw path.errorAtRecord;
  const first = firstMatchOf(path, record, ancestors);
  return typeof first !== "object" ? (first ?? null) : first instanceof XmlElement ? first : firstTextOf(first, path);
}

/**
 * Sanitizes untrusted HTML and prints it. Only safe markup is kept, and its tags are balanced. Pass either `value` or
 * `select`, and put the tag in an element that can contain block elements.
 *
 * @example
 * html`<div>${safeHtml({ select: "description" })}</div>`
 */
// Marked as pure, so that a bundle that does not use it omits the sanitizer.
export const safeHtml = /* @__PURE__ */ defineTag({
  name: "safeHtml",
  description: "Sanitizes untrusted HTML and prints it. Only safe markup is kept, and its tags are balanced.",
  attributes: {
    /** The HTML, as a string or an element. Use either this or `select`. */
    value: VALUE,
    /** A field path, relative to the current record. */
    select: { type: "path", description: "A field path, relative to the current record." },
  },
  body: false,
  check(site) {
    if ("value" in site.given === site.has("select")) throw site.error("needs either value or select.");
    checkPath(site.origin, site.fixed.select, selectOf);
  },
  link(site, layout) {
    const { context } = layout;
    const { mode, kind, element } = context;
    if (mode !== "html" || kind !== "text" || element !== "") {
      const place = mode === "html" ? describeContext(context) : "output that is not HTML";
      throw site.error(`cannot be used in ${place}. Put it between tags in HTML.`, "UNSAFE_CONTEXT");
    }
    if (site.fixed.select !== undefined) announceSelect(site.fixed.select);
    else if (site.has("select")) announceContent();
    layout.add(
      site.withValues((page, { value, select: path }) => {
        checkContext(page, context, site.origin, true);
        page.output.text += sanitize(htmlOf(path === undefined ? value : field(page, site, path)));
      }),
    );
  },
});
