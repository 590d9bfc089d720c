import { defineTag } from "../../render/define-tag.ts";
import { responseOf } from "./response.ts";

export const statusTag = defineTag({
  name: "status",
  description: "Sets the HTTP status code of the response.",
  attributes: { code: { type: "number", required: true, description: "The status code, from 200 to 599." } },
  body: false,
  needs: { heldResponse: true },
  link(site, layout) {
    const checked = (code: number): number => {
      if (Number.isInteger(code) && code >= 200 && code <= 599) return code;
      throw site.error(`needs a status code from 200 to 599, not ${code}.`);
    };
    if (site.fixed.code !== undefined) checked(site.fixed.code);
    layout.add(
      site.withValues((page, { code }) => {
        responseOf(page, site).status = checked(code);
      }),
    );
  },
});
