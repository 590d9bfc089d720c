import { after, always, type MaybePromise } from "../../base/maybe-promise.ts";
import { isMarkup, type Mode } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { type Content, Raw } from "../../render/fragment.ts";
import { keepingMarkup, type RecordedValue } from "../../render/kept-markup.ts";
import { capturing, capturingMarkup } from "../../render/layout.ts";
import type { PageState } from "../../render/page.ts";
import { hasMarkup, trimmed } from "../page-body.ts";

/**
 * A body with markup is kept as markup, its values escaped. Any other is kept as text, and escaped when printed.
 * In JSTL a c:out is how text becomes markup, so a page may print such a variable unescaped, or one made from it.
 */
function keeping(content: Content[], mode: Mode): (page: PageState) => MaybePromise<string | Raw> {
  if (!isMarkup(mode) && mode !== "recorded") return capturing(content);
  if (isMarkup(mode) && hasMarkup(content, ["out"])) {
    const capture = capturingMarkup(content, mode);
    return (page) => after(capture(page), (markup) => new Raw(markup, true));
  }
  const capture = capturing(content, "recorded");
  return (page) => {
    const outer = page.recorded;
    const values: RecordedValue[] = [];
    page.recorded = values;
    return always(
      () => after(capture(page), (text) => keepingMarkup(text, values, mode === "xml" ? mode : "html")),
      () => {
        page.recorded = outer;
      },
    );
  };
}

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
    const keep = keeping(trimmed(site.content), layout.context.mode);
    layout.add(
      site.withValues((page, { var: name, value }) => {
        if (site.has("value")) return void page.variables.set(name, value);
        return after(keep(page), (kept) => void page.variables.set(name, kept));
      }),
    );
  },
});
