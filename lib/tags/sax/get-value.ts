import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { currentNode, printerOrSetter } from "./current.ts";
import { announceContent, announceSelect, checkSelect, recordNodeFor, requireHeld } from "./look-back.ts";
import { OUTPUT_ATTRIBUTES } from "./shared-attributes.ts";

const OWN_ATTRIBUTES = {
  /** A field path, relative to the current record. */
  select: { type: "path", description: "A field path, relative to the current record." },
} as const;

const attributes: typeof OUTPUT_ATTRIBUTES & typeof OWN_ATTRIBUTES = { ...OUTPUT_ATTRIBUTES, ...OWN_ATTRIBUTES };

/**
 * Prints the text of the current node or, with `select`, a field of the current record. With `id`, stores it in that
 * variable instead.
 *
 * @example
 * XMLTextReader({ xmlData: "books.xml", select: "book" }, html`<li>${getValue({ select: "title" })}</li>`)
 */
export const getValue: Tag<typeof attributes> = defineTag({
  name: "getValue",
  description: "Prints the text of the current node, or a field of the current record.",
  attributes,
  body: false,
  parent: "XMLTextReader",
  check: (site) => checkSelect(site.origin, site.fixed.select),
  link(site, layout) {
    const put = printerOrSetter(site, layout);
    if (site.fixed.select === undefined) announceContent();
    if (!site.has("select")) {
      layout.add((page) => {
        const node = currentNode(page, site);
        requireHeld(node, site);
        put(page, node.value);
      });
      return;
    }
    if (site.fixed.select !== undefined) announceSelect(site.origin, site.fixed.select);
    layout.add(
      site.withValues((page, { select = "." }) =>
        put(page, recordNodeFor(currentNode(page, site), site, select).textOf(select)),
      ),
    );
  },
});
