import { defineTag } from "../../render/define-tag.ts";
import { currentNode, OUTPUT_ATTRIBUTES, printerOrSetter } from "./current.ts";

/**
 * Prints the name of the current node. With `id`, stores it in that variable instead.
 *
 * @example
 * XMLTextReader({ xmlData: "books.xml" }, html`<li>${getName()}</li>`)
 */
export const getName = defineTag({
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
