import { defineTag } from "../../render/define-tag.ts";
import { attachedForm, recordingErrors } from "../fp/form.ts";
import { locationOf } from "../location.ts";
import { atTag } from "../origin.ts";
import { asInterleaved } from "../page-body.ts";
import { PageEnd, responseOf } from "./response.ts";

export const redirectTag = defineTag({
  name: "redirect",
  description: "Ends the page and responds with a 302 redirect, unless its form has errors.",
  attributes: {
    url: {
      type: "any",
      required: true,
      interleaved: true,
      description: "The URL to redirect to. An expression in it cannot change the host.",
    },
  },
  body: false,
  needs: { heldResponse: true },
  link(site, layout) {
    layout.add(
      site.withValues((page, { url }) => {
        const end = (): never => {
          responseOf(page, site);
          throw new PageEnd(locationOf(asInterleaved(url), page.request?.url));
        };
        if (!attachedForm(page)) return atTag(site.origin, end);
        return recordingErrors(page, site, async ({ errors }) => {
          if (errors.length === 0) end();
        });
      }),
    );
  },
});
