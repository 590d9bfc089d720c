import { defineTag } from "../../render/define-tag.ts";
import { RuleNode } from "./rules/rule-node.ts";
import { placeOfContent } from "./rules/rule-set.ts";

/**
 * In the body of `match`, applies the rules to the content of the matched element. It can run only once for each
 * element, and only between tags.
 *
 * @example
 * match({ select: "para" }, html`<p>${children()}</p>`)
 */
export const children = defineTag({
  name: "children",
  description: "Applies the rules to the content of the current element.",
  body: false,
  parent: "match",
  link(site, layout) {
    const context = placeOfContent(site, layout);
    layout.add((page) => {
      const node = page.loop;
      if (!(node instanceof RuleNode))
        throw site.error("must stand in the body of match, and outside any XMLTextReader there.");
      if (node.isEntered)
        throw site.error("has run twice for one element, whose content is read only once. Use getValue for a copy.");
      node.isEntered = true;
      return node.applyToContent(context);
    });
  },
});
