import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { formOf } from "./form.ts";

function methodTest(method: string): Tag<Record<never, never>> {
  return defineTag({
    name: `if-${method.toLowerCase()}`,
    description: `Runs its body for a ${method} request only.`,
    needs: { form: true },
    link(site, layout) {
      const body = site.body(layout);
      layout.add((page) => (formOf(page, site).method === method ? body(page) : undefined));
    },
  });
}

export const ifPostTag = methodTest("POST");
export const ifGetTag = methodTest("GET");
