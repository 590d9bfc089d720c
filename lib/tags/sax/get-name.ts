import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { currentNode, printerOrSetter } from "./current.ts";
import { OUTPUT_ATTRIBUTES } from "./shared-attributes.ts";

/**
 * Prints the name of the current node. With `id`, stores it in that variable instead.
 *
 * @example
 * XMLTextReader({ xmlData: "books.xml" }, html`<li>${getName()}</li>`)
 */
export const getName: Tag<typeof OUTPUT_ATTRIBUTES> = defineTag({
  name: "getName",
  description: "Prints the name of the current node.",
  attributes: OUTPUT_ATTRIBUTES,
  body: false,
  parent: "XMLTextReader",
  link(site, layout) {
    const put = printerOrSetter(site, layout);
    layout.add((page) => put(page, currentNode(page, site).name));
  },
});
