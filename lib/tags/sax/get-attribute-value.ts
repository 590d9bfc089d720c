import { defineTag } from "../../render/define-tag.ts";
import { currentAttribute, currentNode, outletOf, PRINTING } from "./current.ts";

/** Prints the value of the named attribute, or of the one that `Attributes` is on. With `id` sets that variable. */
export const getAttributeValue = defineTag({
  name: "getAttributeValue",
  description: "The value of the named attribute, or else of the current one.",
  attributes: { ...PRINTING, name: { description: "An attribute of the current node. It works outside Attributes." } },
  body: false,
  parent: "XMLTextReader",
  parentUnless: { attribute: "name", parent: "Attributes" },
  link(site, layout) {
    const put = outletOf(site, layout);
    if (site.has("name")) {
      layout.add(site.withValues((page, { name = "" }) => put(page, currentNode(page, site).attributeNamed(name))));
      return;
    }
    layout.add((page) => {
      const node = currentAttribute(page, site);
      put(page, node.attributeValues[node.attribute]);
    });
  },
});
