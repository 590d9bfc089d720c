import { defineTag } from "../../render/define-tag.ts";
import { locationOf } from "../location.ts";
import { interleaving } from "../page-body.ts";
import { flagging } from "./form.ts";

export const redirectTag = defineTag({
  name: "redirect",
  description: "After a POST that is saved without errors, answers 303 with the URL in its body.",
  needs: { form: true },
  link(site, layout) {
    const partsOf = interleaving(site.content);
    layout.add((page) =>
      flagging(page, site, async (form) => {
        if (form.isPost) form.redirect = locationOf(await partsOf(page), (page.request as Request).url);
      }),
    );
  },
});
