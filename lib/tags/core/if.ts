import { defineTag } from "../../render/define-tag.ts";
import { toBoolean } from "../coercion.ts";

export const TEST = { type: "any", required: true, description: "The condition." } as const;

export const ifTag = defineTag({
  name: "if",
  description: "Runs its body if the test is true.",
  attributes: {
    test: TEST,
    var: {
      variable: true,
      literal: true,
      description: "The name of a page variable that receives the result of the test.",
    },
  },
  link(site, layout) {
    const body = site.body(layout);
    layout.add(
      site.withValues((page, { test, var: name }) => {
        if (name !== undefined) page.variables.set(name, toBoolean(test));
        return toBoolean(test) ? body(page) : undefined;
      }),
    );
  },
});
