import { after, always, type MaybePromise } from "../../base/maybe-promise.ts";
import { isMarkup, type Mode } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { type Content, Literal, Raw } from "../../render/fragment.ts";
import { keepingMarkup } from "../../render/kept-markup.ts";
import { capturing, capturingMarkup } from "../../render/layout.ts";
import type { PageState, RecordedValue } from "../../render/page.ts";
import { hostOf } from "../host.ts";
import { hasMarkup, type Interleaved, trimmed } from "../page-body.ts";
import { asTraced, withAuthorsStart } from "../tracer.ts";

type Kept = Interleaved & { value: string | Raw };

/**
 * A body that contains markup is stored as markup, with its values escaped. Any other body is stored as text, and is
 * escaped when printed. In JSTL, c:out is how text becomes markup, so a page may print such a variable, or one derived
 * from it, unescaped.
 */
function keeping(content: Content[], mode: Mode): (page: PageState) => MaybePromise<Kept> {
  if (isMarkup(mode) && hasMarkup(content, ["out"])) {
    const capture = capturingMarkup(content, mode);
    return (page) =>
      after(capture(page), (markup) => {
        const value = new Raw(markup, true);
        return { value, literals: ["", ""], values: [String(value)] };
      });
  }
  const capture = capturing(content, "recorded");
  const keep = (text: string, values: RecordedValue[]): Kept => {
    const ends = [0, ...values.map((one) => one.start + one.text.length)];
    return {
      value: isMarkup(mode) || mode === "recorded" ? keepingMarkup(text, values, mode === "xml" ? mode : "html") : text,
      literals: ends.map((end, at) => text.slice(end, values[at]?.start)),
      values: values.map((one) => one.text),
    };
  };
  return (page) => {
    const outer = page.recorded;
    const values: RecordedValue[] = [];
    page.recorded = values;
    return always(
      () => after(capture(page), (text) => keep(text, values)),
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
    var: { required: true, variable: true, literal: true, description: "The name of the variable." },
    value: { type: "any", traced: true, description: "The value. Use either this or a body." },
    scope: {
      values: ["page", "request"],
      literal: true,
      description: "With either scope, the variable lasts until the end of this render.",
    },
  },
  check(site) {
    if (site.has("value") && site.content.length > 0)
      throw site.error("accepts a value attribute or a body, not both.");
  },
  link(site, layout) {
    const content = trimmed(site.content);
    const keep = keeping(content, layout.context.mode);
    // The output of a c:out is not recorded separately from the text around it, but a folder name before it must still
    // count as the author's text.
    const start = content[0] instanceof Literal ? content[0].text : "";
    layout.add(
      site.withValues((page, { var: name, value }) => {
        const { tracer } = hostOf(page);
        return after(site.has("value") ? asTraced(value) : tracer.body(() => keep(page)), (traced) => {
          page.variables.set(name, traced.value ?? undefined);
          tracer.setOrigin(name, withAuthorsStart(traced, start));
        });
      }),
    );
  },
});
