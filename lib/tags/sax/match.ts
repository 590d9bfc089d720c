import { recordPathOf } from "../../records/record-path.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { checkPath } from "../origin.ts";
import { MATCH_ATTRIBUTES } from "./shared-attributes.ts";

/**
 * Defines a rule of `transform`. Its body is rendered in place of each element that matches `select`. A rule without a
 * body removes the element from the output.
 *
 * @example
 * match({ select: "section/title" }, html`<h2>${children()}</h2>`)
 */
export const match: Tag<typeof MATCH_ATTRIBUTES> = defineTag({
  name: "match",
  description: "Defines a rule of transform. Its body is rendered in place of each element that the path selects.",
  attributes: MATCH_ATTRIBUTES,
  parent: "transform",
  actsAs: "XMLTextReader",
  check: (site) => checkPath(site.origin, site.fixed.select, recordPathOf),
  link(site) {
    // `transform` lays out the bodies of its own rules, so this is reached only outside a `transform`.
    throw site.error("must be a direct child of transform.");
  },
});
