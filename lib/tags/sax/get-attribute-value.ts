import { defineTag } from "../../render/define-tag.ts";
import { currentAttribute, currentNode, outletOf, PRINTING } from "./current.ts";

/**
 * Prints the value of the attribute `name` of the current node. Without `name`, prints the value of the current
 * attribute inside `Attributes`. With `id`, stores the value in that variable instead.
 *
 * @example
 * html`<a href="/books?id=${getAttributeValue({ name: "id" })}">Details</a>`
 */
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
