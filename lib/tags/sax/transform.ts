import { after } from "../../base/maybe-promise.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { Tag } from "../../render/tag-types.ts";
import { bindingsOf } from "../../tree/plans.ts";
import { announceContent } from "./look-back.ts";
import { rulesAtElement, rulesInRecord, rulesInStream } from "./rules/rule.ts";
import { RuleInput } from "./rules/rule-input.ts";
import { contextOfContent, RuleSet } from "./rules/rule-set.ts";
import { Walk } from "./rules/walk.ts";
import { READER_ATTRIBUTES, SOURCE_ATTRIBUTES } from "./shared-attributes.ts";
import { checkSource, hasSource, isStreamed, outerRecord, withSource } from "./source.ts";
import { recoveryFor } from "./source-errors.ts";
import { SourcePaths } from "./source-paths.ts";

const OWN_ATTRIBUTES = {
  /**
   * For an element without a rule, children (the default) processes only its content, and copy also prints its tags.
   * Use copy only for XML output of trusted input.
   */
  unmatched: {
    values: ["children", "copy"],
    literal: true,
    description:
      "For an element without a rule, children (the default) processes only its content, and copy also prints its tags. Use copy only for XML output of trusted input.",
  },
} as const;

const attributes: typeof SOURCE_ATTRIBUTES & typeof OWN_ATTRIBUTES & typeof READER_ATTRIBUTES = {
  ...SOURCE_ATTRIBUTES,
  ...OWN_ATTRIBUTES,
  ...READER_ATTRIBUTES,
};

/**
 * Renders nested and mixed content while streaming. For each element, the first `match` rule that selects it runs.
 *
 * @example
 * transform({ xmlData: "book.xml" }, match({ select: "emph" }, html`<em>${children()}</em>`))
 */
export const transform: Tag<typeof attributes> = defineTag({
  name: "transform",
  description: "Reads XML, and runs the first rule that selects each element.",
  attributes,
  check: checkSource,
  link(site, layout) {
    const context = contextOfContent(site, layout);
    const copies = site.fixed.unmatched === "copy";
    if (copies && context.mode !== "xml")
      throw site.error(
        'accepts unmatched="copy" only in XML output. For HTML, write a rule for each element.',
        "UNSAFE_CONTEXT",
      );
    if (!hasSource(site)) announceContent();
    const set = new RuleSet(site, context, layout.facts, copies, isStreamed(site));
    layout.add(
      site.withValues((page, values) => {
        const recover = recoveryFor(page, values.errorId);
        return after(set.fieldsFor(page), (fields) => {
          if (!hasSource(site)) {
            const { record, paths, depth, ancestors } = outerRecord(page, site);
            const rules = rulesInRecord(set, fields, paths, record, paths.bindingsWith(bindingsOf(values)));
            const held = { content: record.content, depth: depth + 1, ancestors };
            return new Walk(page, set, rules, paths, held).run(context);
          }
          return withSource(page, site, values, recover, {
            stream(parser) {
              const input = new RuleInput(parser, recover);
              const paths = new SourcePaths(input.tag.tree.bindings, parser.document.options.onWarning, input.around);
              const rules = rulesInStream(set, fields, paths, input);
              return after(new Walk(page, set, rules, paths, input).run(context), () => paths.warn());
            },
            element(element, paths) {
              const held = { content: [element], depth: 0, ancestors: [] };
              return new Walk(page, set, rulesAtElement(set, fields, paths, element), paths, held).run(context);
            },
          });
        });
      }),
    );
  },
});
