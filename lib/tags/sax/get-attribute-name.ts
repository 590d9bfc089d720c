import { defineTag } from "../../render/define-tag.ts";
import { currentAttribute, OUTPUT_ATTRIBUTES, printerOrSetter } from "./current.ts";

/** Prints the name of the current attribute inside `Attributes`. With `id`, stores it in that variable instead. */
export const getAttributeName = defineTag({
  name: "getAttributeName",
  description: "Prints the name of the current attribute.",
  attributes: OUTPUT_ATTRIBUTES,
  body: false,
  parent: "Attributes",
  link(site, layout) {
    const put = printerOrSetter(site, layout);
    layout.add((page) => {
      const node = currentAttribute(page, site);
      put(page, node.attributeNames[node.attribute]);
    });
  },
});
