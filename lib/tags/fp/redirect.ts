import { defineTag } from "../../render/define-tag.ts";
import { locationOf } from "../location.ts";
import { interleaving } from "../page-body.ts";
import { recordingErrors } from "./form.ts";

export const redirectTag = defineTag({
  name: "redirect",
  description: "After a POST that is saved without errors, responds with a 303 redirect to the URL in its body.",
  needs: { form: true },
  link(site, layout) {
    const partsOf = interleaving(site.content);
    layout.add((page) =>
      recordingErrors(page, site, async (form) => {
        if (form.isPost) form.redirect = locationOf(await partsOf(page), (page.request as Request).url);
      }),
    );
  },
});
