import { editError } from "../../edit/document.ts";
import { defineTag } from "../../render/define-tag.ts";
import { capturing } from "../../render/layout.ts";
import { trimmed } from "../page-body.ts";
import { recordingErrors } from "./form.ts";

export const errorTag = defineTag({
  name: "error",
  description: "Reports its body as a form error, so that nothing is saved.",
  needs: { form: true },
  link(site, layout) {
    const messageOf = capturing(trimmed(site.content));
    layout.add((page) =>
      recordingErrors(page, site, async () => {
        throw editError((await messageOf(page)) || "The form is not valid.");
      }),
    );
  },
});
