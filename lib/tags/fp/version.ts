import { isMarkup } from "../../render/context.ts";
import { defineTag } from "../../render/define-tag.ts";
import { Raw } from "../../render/fragment.ts";
import { flagging } from "./form.ts";
import { versionField } from "./versions.ts";

export const versionTag = defineTag({
  name: "version",
  description: "Prints a hidden input. A post that carries it gets 409 if the resource's element has changed since.",
  attributes: { from: { required: true, description: "The id of the resource." } },
  body: false,
  needs: { form: true },
  link(site, layout) {
    if (!isMarkup(layout.context.mode)) throw site.error("prints an input, so it needs a page of HTML or XML.");
    const print = layout.valuePrinter(undefined, site.origin);
    layout.add(
      site.withValues((page, { from }) =>
        flagging(page, site, async (form) => {
          const resource = form.toRead(from);
          if (!resource) return;
          const value = form.versions.placeholderFor(resource.document, resource.select);
          await print(page, new Raw(`<input type="hidden" name="${versionField(from)}" value="${value}"/>`, true));
        }),
      ),
    );
  },
});
