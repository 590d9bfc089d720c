import { defineTag } from "../../render/define-tag.ts";
import { currentNode, outletOf, PRINTING } from "./current.ts";

/**
 * Prints the name of the current node. With `id`, stores it in that variable instead.
 *
 * @example
 * XMLTextReader({ xmlData: "books.xml" }, html`<li>${getName()}</li>`)
 */
export const getName = defineTag({
  name: "getName",
  description: "The name of the current node.",
  attributes: PRINTING,
  body: false,
  parent: "XMLTextReader",
  link(site, layout) {
    const put = outletOf(site, layout);
    layout.add((page) => put(page, currentNode(page, site).name));
  },
});
