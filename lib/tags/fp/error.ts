import { editError } from "../../edit/document.ts";
import { defineTag } from "../../render/define-tag.ts";
import { capturing } from "../../render/layout.ts";
import { trimmed } from "../page-body.ts";
import { flagging } from "./form.ts";

export const errorTag = defineTag({
  name: "error",
  description: "Makes its body an error of the form, so that nothing is saved.",
  needs: { form: true },
  link(site, layout) {
    const messageOf = capturing(trimmed(site.content));
    layout.add((page) =>
      flagging(page, site, async () => {
        throw editError((await messageOf(page)) || "The form is not valid.");
      }),
    );
  },
});
