import type { Bindings } from "../../path/subject.ts";
import type { FieldPath } from "../../records/field-path.ts";
import { fieldTextOf } from "../../records/values.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { checkPath } from "../origin.ts";
import { currentNode, printerOrSetter } from "./current.ts";
import { announceContent, announceSelect, recordFor, requireHeld, selectOf } from "./look-back.ts";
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
  check: (site) => checkPath(site.origin, site.fixed.select, selectOf),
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
    if (site.fixed.select !== undefined) announceSelect(site.fixed.select);
    // The path is nearly always the same for every record, so remember it and skip the cache lookup.
    let last: { path: FieldPath; bindings: Bindings } | undefined;
    layout.add(
      site.withValues((page, { select = "." }) => {
        const node = currentNode(page, site);
        const record = recordFor(node, site, select);
        const { bindings } = record.tree;
        if (last?.path.source !== select || last.bindings !== bindings)
          last = { path: selectOf(select, bindings), bindings };
        const { path } = last;
        if (path.errorAtRecord && !record.parent) throw path.errorAtRecord;
        put(page, fieldTextOf(path, record, node.ancestors));
      }),
    );
  },
});
