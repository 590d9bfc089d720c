import type { Fields } from "../../records/field-types.ts";
import { recordPathOf } from "../../records/record-path.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { Fragment } from "../../render/fragment.ts";
import type { TagDescription } from "../../render/tag-types.ts";
import { checkPath } from "../origin.ts";
import type { BodyFor, WithFields } from "./row-types.ts";
import { MATCH_ATTRIBUTES } from "./shared-attributes.ts";

interface Match {
  <const F extends Fields | undefined>(
    attributes: WithFields<typeof MATCH_ATTRIBUTES, F>,
    ...body: BodyFor<F>[]
  ): Fragment;
  /** The definition from which the tag was created. */
  readonly definition: TagDescription<typeof MATCH_ATTRIBUTES>;
}

/**
 * Defines a rule of `transform`. Its body is rendered in place of each element that matches `select`. A rule without a
 * body removes the element from the output.
 *
 * @example
 * match({ select: "section/title" }, html`<h2>${children()}</h2>`)
 * match({ select: "link", fields: { to: "@href" } }, ({ to }) => html`<a href="${to}">${children()}</a>`)
 */
export const match = defineTag({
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
}) as Match;
