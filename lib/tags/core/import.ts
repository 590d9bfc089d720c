import { isMarkup } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { Raw } from "../../render/fragment.ts";
import { capturingMarkup } from "../../render/layout.ts";
import type { Origin } from "../../render/tag-site.ts";
import { hostOf } from "../host.ts";
import { asTraced } from "../tracer.ts";

export const importTag = defineTag({
  name: "import",
  description: "Renders another page, or prints the content of a file or URL without escaping.",
  attributes: {
    url: {
      required: true,
      traced: true,
      description:
        "A page or file under the root, or a URL on an allowed host. A query string sets parameters for a page.",
    },
    var: {
      variable: true,
      literal: true,
      description: "The name of a page variable in which to store the result instead of printing it.",
    },
    charEncoding: { description: "The encoding of a file or URL." },
  },
  body: false,
  needs: { pageNamedBy: "url" },
  link(site, layout) {
    const { mode } = layout.context;
    const print = site.has("var") ? undefined : layout.valuePrinter(undefined, site.origin);
    layout.add(
      site.withValues(async (page, { url, var: variable = "", charEncoding }) => {
        const reading = new AbortController();
        const imported = await page.output.guard(
          (error) => reading.abort(error),
          () => hostOf(page).import(asTraced(url), site.origin as Origin, charEncoding, reading.signal),
        );
        if (typeof imported === "string")
          return print ? print(page, new Raw(imported)) : void page.variables.set(variable, imported);
        const { name, fragment, parameters } = imported;
        const { openPages } = hostOf(page);
        if (openPages.includes(name))
          throw site.error(`creates an import cycle: ${[...openPages, name].join(" → ")}.`, "BAD_PAGE");
        openPages.push(name);
        const removeParameters = hostOf(page).addParameters(parameters);
        try {
          if (print) await print(page, fragment);
          else {
            const { tracer } = hostOf(page);
            const traced = await tracer.body(async () => {
              const value = new Raw(await capturingMarkup(fragment, mode)(page), isMarkup(mode));
              return { value, literals: ["", ""], values: [String(value)] };
            });
            page.variables.set(variable, traced.value);
            tracer.setOrigin(variable, traced);
          }
        } finally {
          removeParameters();
          openPages.pop();
        }
      }),
    );
  },
});
