import { after } from "../../base/maybe-promise.ts";
import { isMarkup } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { Raw } from "../../render/fragment.ts";
import { capturing } from "../../render/layout.ts";
import { hasMarkup, trimmed } from "../page-body.ts";

export const setTag = defineTag({
  name: "set",
  description: "Sets a page variable to a value, or to what its body prints.",
  attributes: {
    var: { required: true, variable: true, literal: true, description: "The variable." },
    value: { type: "any", description: "The value, in place of a body." },
    scope: { values: ["page", "request"], literal: true, description: "Both last for this render." },
  },
  check(site) {
    if (site.has("value") && site.content.length > 0) throw site.error("takes a value or a body, not both.");
  },
  link(site, layout) {
    // A body with markup is kept as markup, its values escaped. Any other is kept as text, and escaped when printed.
    // In JSTL a c:out is how text becomes markup, so a page may print such a variable unescaped.
    const { mode } = layout.context;
    const keepsMarkup = hasMarkup(site.content, ["out"]) && isMarkup(mode);
    const capture = capturing(trimmed(site.content), keepsMarkup ? mode : "none");
    layout.add(
      site.withValues((page, { var: name, value }) => {
        if (site.has("value")) return void page.variables.set(name, value);
        return after(capture(page), (text) => void page.variables.set(name, keepsMarkup ? new Raw(text, true) : text));
      }),
    );
  },
});
