import { defineTag } from "../../render/define-tag.ts";
import { currentAttribute, outletOf, PRINTING } from "./current.ts";

/** Prints the name of the current attribute inside `Attributes`. With `id`, stores it in that variable instead. */
export const getAttributeName = defineTag({
  name: "getAttributeName",
  description: "The name of the current attribute.",
  attributes: PRINTING,
  body: false,
  parent: "Attributes",
  link(site, layout) {
    const put = outletOf(site, layout);
    layout.add((page) => {
      const node = currentAttribute(page, site);
      put(page, node.attributeNames[node.attribute]);
    });
  },
});
