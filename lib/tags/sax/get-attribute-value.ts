import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { currentAttribute, currentNode, printerOrSetter } from "./current.ts";
import { OUTPUT_ATTRIBUTES } from "./shared-attributes.ts";

const OWN_ATTRIBUTES = {
  /** The name of an attribute of the current node. With it, the tag also works outside Attributes. */
  name: {
    description: "The name of an attribute of the current node. With it, the tag also works outside Attributes.",
  },
} as const;

const attributes: typeof OUTPUT_ATTRIBUTES & typeof OWN_ATTRIBUTES = { ...OUTPUT_ATTRIBUTES, ...OWN_ATTRIBUTES };

/**
 * Prints the value of the attribute `name` of the current node. Without `name`, prints the value of the current
 * attribute inside `Attributes`. With `id`, stores the value in that variable instead.
 *
 * @example
 * html`<a href="/books?id=${getAttributeValue({ name: "id" })}">Details</a>`
 */
export const getAttributeValue: Tag<typeof attributes> = defineTag({
  name: "getAttributeValue",
  description: "Prints the value of the named attribute, or of the current attribute if no name is given.",
  attributes,
  body: false,
  parent: "XMLTextReader",
  parentUnless: { attribute: "name", parent: "Attributes" },
  link(site, layout) {
    const put = printerOrSetter(site, layout);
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
