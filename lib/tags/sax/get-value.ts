import type { Plan } from "../../path/plan.ts";
import type { Bindings } from "../../path/subject.ts";
import { checkReach } from "../../records/fields.ts";
import { defineTag } from "../../render/define-tag.ts";
import { fieldPlan } from "../../tree/plans.ts";
import { firstText } from "../../tree/select.ts";
import { checkPath } from "../origin.ts";
import { currentNode, outletOf, PRINTING } from "./current.ts";

/** Prints the text of the current node, or with `select` a field of the current record. With `id` sets a variable. */
export const getValue = defineTag({
  name: "getValue",
  description: "The text of the current node, or a field of the current record.",
  attributes: { ...PRINTING, select: { type: "path", description: "A field path, from the current record." } },
  body: false,
  parent: "XMLTextReader",
  check: (site) => checkPath(site.origin, site.fixed.select, fieldPlan),
  link(site, layout) {
    const put = outletOf(site, layout);
    if (!site.has("select")) {
      layout.add((page) => put(page, currentNode(page, site).value));
      return;
    }
    // Nearly always the same for every record, and then not even looked up.
    let last: { plan: Plan; bindings: Bindings } | undefined;
    layout.add(
      site.withValues((page, { select = "." }) => {
        const { record, ancestors } = currentNode(page, site);
        if (!record)
          throw site.error("has select, so it needs a record. Give the XMLTextReader around it a select too.");
        const { bindings } = record.tree;
        if (last?.plan.source !== select || last.bindings !== bindings)
          last = { plan: fieldPlan(select, bindings), bindings };
        if (!record.parent && last.plan.routes[0].up > 0) checkReach(last.plan, 0);
        put(page, firstText(last.plan, record, ancestors));
      }),
    );
  },
});
