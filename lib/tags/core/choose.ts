import { after, type MaybePromise } from "../../base/maybe-promise.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { PageState } from "../../render/page.ts";
import { toBoolean } from "../coercion.ts";
import { childTags, PART_OF_PARENT } from "../page-body.ts";
import { TEST } from "./if.ts";

export const chooseTag = defineTag({
  name: "choose",
  description: "Runs the first when tag whose test is true, or the otherwise tag if no test is true.",
  check(site) {
    const names = childTags(site, ["when", "otherwise"]).map(({ definition }) => definition.name);
    if (!/^(when,)*when(,otherwise)?$/.test(names.join()))
      throw site.error("must contain one or more <when> tags, followed by at most one <otherwise>.");
  },
  link(site, layout) {
    const branches = childTags(site, ["when", "otherwise"]);
    const tests = branches.map((branch) => branch.withValues((_, { test }) => !branch.has("test") || toBoolean(test)));
    const bodies = layout.branches(branches, (branch) => branch.body(layout));
    const runFrom = (page: PageState, at: number): MaybePromise<void> =>
      at < branches.length
        ? after(tests[at](page), (passes) => (passes ? bodies[at](page) : runFrom(page, at + 1)))
        : undefined;
    layout.add((page) => runFrom(page, 0));
  },
});

export const whenTag = defineTag({
  name: "when",
  description: "One branch of a choose.",
  attributes: { test: TEST },
  parent: "choose",
  ...PART_OF_PARENT,
});

export const otherwiseTag = defineTag({
  name: "otherwise",
  description: "The branch of a choose that runs if no test is true. It must come last.",
  parent: "choose",
  ...PART_OF_PARENT,
});
