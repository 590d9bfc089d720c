import { defineTag } from "../../render/define-tag.ts";
import { RuleNode } from "./rules/rule-node.ts";
import { contextOfContent } from "./rules/rule-set.ts";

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
    const context = contextOfContent(site, layout);
    layout.add((page) => {
      const node = page.loop;
      if (!(node instanceof RuleNode))
        throw site.error("must be in the body of match, and not inside an XMLTextReader in that body.");
      if (node.isEntered)
        throw site.error(
          "ran twice for the same element, but its content can be read only once. Use getValue to print the text again.",
        );
      node.isEntered = true;
      return node.applyToContent(context);
    });
  },
});
