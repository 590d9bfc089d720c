// The rules of one render, with their paths compiled for its variables and namespaces.
import { codeOf } from "../../../base/errors.ts";
import { Matcher } from "../../../path/matcher.ts";
import type { Bindings } from "../../../path/subject.ts";
import { warnOfQuery } from "../../../records/advice.ts";
import type { FieldPath } from "../../../records/field-path.ts";
import { recordPathOf } from "../../../records/record-path.ts";
import type { XmlElement } from "../../../tree/element.ts";
import { recordPlan } from "../../../tree/plans.ts";
import { selectOf } from "../look-back.ts";
import type { RuleInput } from "./rule-input.ts";
import type { RuleSet, WrittenRule } from "./rule-set.ts";

export interface Rule {
  written: WrittenRule;
  /** Its index in the rule set. */
  index: number;
  matcher: Matcher;
  testsContent: boolean;
  countsPositions: boolean;
  /** Whether its body needs the whole element. */
  holds: boolean;
}

function readsContent({ plan, isOfStartTag, needs }: FieldPath): boolean {
  if (!plan) return !isOfStartTag || needs.lines;
  return !plan.routes.every(({ up, first }) => up !== Infinity && first.end?.type === "attribute" && !first.deep);
}

/**
 * A path that does not compile here may use the variables of a nested reader. If not, its own tag reports the error.
 */
function compiled(selects: ReadonlySet<string>, bindings: Bindings): FieldPath[] {
  return [...selects].flatMap((select) => {
    try {
      return selectOf(select, bindings);
    } catch (error) {
      if (codeOf(error) !== "BAD_PATH") throw error;
      return [];
    }
  });
}

/** Compiles the rules, and tells the input which earlier parts of the document they will need. */
export function rulesInStream({ rules }: RuleSet, input: RuleInput): Rule[] {
  const { bindings } = input.tag.tree;
  return rules.map((written, index) => {
    const path = recordPathOf(written.select, bindings);
    for (const one of [path, ...compiled(written.selects, bindings)]) {
      input.prepare(one.needs);
      warnOfQuery(one, input.parser.document.options.onWarning);
    }
    const holds = written.id !== undefined || compiled(written.ownSelects, bindings).some(readsContent);
    // A select that is known only when the rule runs may ask for an ancestor's attribute.
    if (holds) input.prepare({ lookups: [], surroundings: true, lines: false });
    const { needsContent: testsContent, countsPositions } = path.plan;
    return { written, index, matcher: new Matcher(path.plan).start(), testsContent, countsPositions, holds };
  });
}

/**
 * A path such as `section/title` also sees the record, as it would see any ancestor in a stream. A path that counts
 * positions does not, because the record's own position is unknown. An absolute path starts above the tree's root.
 */
export function rulesInRecord({ rules }: RuleSet, record: XmlElement, bindings: Bindings): Rule[] {
  const line: XmlElement[] = [];
  for (let element: XmlElement | undefined = record; element; element = element.parent) line.push(element);
  line.reverse();
  return rules.flatMap((written, index) => {
    const plan = recordPlan(written.select, bindings);
    return plan.routes.map((route) => {
      const matcher = new Matcher(plan).start([route]);
      if (route.up === Infinity || (route.first.deep && !plan.countsPositions))
        for (const element of line) matcher.enter(element);
      return { written, index, matcher, testsContent: false, countsPositions: false, holds: true };
    });
  });
}
