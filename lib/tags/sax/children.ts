import { defineTag } from "../../render/define-tag.ts";
import { RuleNode } from "./rules/rule-node.ts";
import { placeOfContent } from "./rules/rule-set.ts";

/** In a rule, applies the rules to the content of its element. It may run once, and only between tags. */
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
