import { isMarkup } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { Raw } from "../../render/fragment.ts";
import { recordingErrors } from "./form.ts";
import { versionField } from "./versions.ts";

export const versionTag = defineTag({
  name: "version",
  description:
    "Prints a hidden input. A form that is submitted with it gets status 409 if the resource's element has changed since.",
  attributes: { from: { required: true, description: "The id of the resource." } },
  body: false,
  needs: { form: true },
  link(site, layout) {
    if (!isMarkup(layout.context.mode))
      throw site.error("prints an <input> element, so it can be used only in an HTML or XML page.");
    const print = layout.valuePrinter(undefined, site.origin);
    layout.add(
      site.withValues((page, { from }) =>
        recordingErrors(page, site, async (form) => {
          const resource = form.toRead(from);
          if (!resource) return;
          const value = form.versions.placeholderFor(resource.document, resource.select);
          await print(page, new Raw(`<input type="hidden" name="${versionField(from)}" value="${value}"/>`, true));
        }),
      ),
    );
  },
});
