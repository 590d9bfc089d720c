import { remove } from "../../edit/edits.ts";
import { defineTag } from "../../render/define-tag.ts";
import { recordingErrors } from "./form.ts";

export const removeTag = defineTag({
  name: "remove",
  description: "Deletes the element that a resource has selected.",
  attributes: { from: { required: true, description: "The id of the resource." } },
  body: false,
  needs: { form: true },
  link(site, layout) {
    layout.add(
      site.withValues((page, { from }) =>
        recordingErrors(page, site, async (form) => {
          const resource = form.toEdit(from);
          if (resource) await remove(resource.document, resource.selected);
        }),
      ),
    );
  },
});
