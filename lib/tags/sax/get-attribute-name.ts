import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { currentAttribute, printerOrSetter } from "./current.ts";
import { OUTPUT_ATTRIBUTES } from "./shared-attributes.ts";

/** Prints the name of the current attribute inside `Attributes`. With `id`, stores it in that variable instead. */
export const getAttributeName: Tag<typeof OUTPUT_ATTRIBUTES> = defineTag({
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
