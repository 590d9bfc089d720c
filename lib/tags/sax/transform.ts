import { always } from "../../base/maybe-promise.ts";
import { defineTag } from "../../render/define-tag.ts";
import type { LoopNode } from "../../render/loop-node.ts";
import { bindingsOf, NO_BINDINGS } from "../../tree/plans.ts";
import { announceContent } from "./look-back.ts";
import { rulesInRecord, rulesInStream } from "./rules/rule.ts";
import { RuleInput } from "./rules/rule-input.ts";
import { placeOfContent, RuleSet } from "./rules/rule-set.ts";
import { Walk } from "./rules/walk.ts";
import { checkSource, hasSource, openParser, outerRecord, READING, SOURCE } from "./source.ts";
import { recoveryFor, tryOpening } from "./source-errors.ts";

/**
 * Renders nested and mixed content while streaming. For each element, the first `match` rule that selects it runs.
 *
 * @example
 * transform({ xmlData: "book.xml" }, match({ select: "emph" }, html`<em>${children()}</em>`))
 */
export const transform = defineTag({
  name: "transform",
  description: "Reads XML, and runs the first rule that selects each element.",
  attributes: {
    ...SOURCE,
    unmatched: {
      values: ["children", "copy"],
      literal: true,
      description: "With copy, an element that has no rule is printed too. For XML output of trusted input.",
    },
    ...READING,
  },
  check: checkSource,
  link(site, layout) {
    const context = placeOfContent(site, layout);
    const copies = site.fixed.unmatched === "copy";
    if (copies && context.mode !== "xml")
      throw site.error(
        'takes unmatched="copy" only in XML output. For HTML, write a rule for each element.',
        "UNSAFE_CONTEXT",
      );
    if (!hasSource(site)) announceContent();
    const set = new RuleSet(site, context, layout.survey, copies);
    layout.add(
      site.withValues((page, values) => {
        const recover = recoveryFor(page, values.errorId);
        if (!hasSource(site)) {
          const record = outerRecord(page, site);
          const given = bindingsOf(values);
          const rules = rulesInRecord(set, record, given === NO_BINDINGS ? record.tree.bindings : given);
          return new Walk(page, set, rules, page.loop as LoopNode).run(context);
        }
        const parser = tryOpening(() => openParser(page, site, values), recover);
        if (!parser) return;
        const run = (): void | Promise<void> => {
          const input = new RuleInput(parser, recover);
          return new Walk(page, set, rulesInStream(set, input), input).run(context);
        };
        return always(
          () => page.output.guard((error) => parser.fail(error), run),
          () => parser.close(),
        );
      }),
    );
  },
});
