// The rules of one render, with their paths compiled for its variables and namespaces.
import { Matcher } from "../../../path/matcher.ts";
import type { Bindings } from "../../../path/subject.ts";
import { warnOfQuery } from "../../../records/advice.ts";
import type { FieldPath } from "../../../records/field-path.ts";
import { type CompiledField, innerFields } from "../../../records/fields.ts";
import { recordPathOf } from "../../../records/record-path.ts";
import type { XmlElement } from "../../../tree/element.ts";
import { lineOf, matcherBefore } from "../../../tree/match-within.ts";
import { recordPlan } from "../../../tree/plans.ts";
import type { Rows, SourcePaths } from "../source-paths.ts";
import type { RuleInput } from "./rule-input.ts";
import type { RuleFields, RuleSet, WrittenRule } from "./rule-set.ts";

export interface Rule {
  written: WrittenRule;
  /** Its index in the rule set. */
  index: number;
  /** Set if it has `fields`. */
  rows: Rows | undefined;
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

/** Nested fields may read the content of an element that the path finds by start tags alone. */
const fieldReadsContent = (field: CompiledField): boolean => readsContent(field) || innerFields(field).length > 0;

/** Compiles the rules, and tells the input which earlier parts of the document they will need. */
export function rulesInStream({ rules }: RuleSet, fields: RuleFields, paths: SourcePaths, input: RuleInput): Rule[] {
  return rules.map((written, index) => {
    const path = recordPathOf(written.select, paths.bindings);
    input.prepare(path.needs);
    warnOfQuery(path, input.parser.document.options.onWarning);
    const own = fields[index];
    const rows = own && paths.rowsOf(own);
    if (rows?.errorInStream) throw rows.errorInStream;
    paths.prepare(own ? new Set([own, ...written.reads]) : written.reads, input);
    const selects = [...written.ownReads].filter((read) => typeof read === "string");
    const holds =
      (rows ? rows.fields.some(fieldReadsContent) : written.id !== undefined) ||
      paths.compiled(selects).some(readsContent);
    // A select that is known only when the rule runs may ask for an ancestor's attribute.
    if (holds) input.prepare({ lookups: [], surroundings: true, lines: false });
    const { needsContent: testsContent, countsPositions } = path.plan;
    return { written, index, rows, matcher: new Matcher(path.plan).start(), testsContent, countsPositions, holds };
  });
}

const IN_MEMORY = { testsContent: false, countsPositions: false, holds: true };

/**
 * A path such as `section/title` also sees the record, as it would see any ancestor in a stream. A path that counts
 * positions does not, because the record's own position is unknown. An absolute path starts above the tree's root.
 */
export function rulesInRecord(
  { rules }: RuleSet,
  fields: RuleFields,
  paths: SourcePaths,
  record: XmlElement,
  bindings: Bindings,
): Rule[] {
  const line = lineOf(record);
  return rules.flatMap((written, index) => {
    const plan = recordPlan(written.select, bindings);
    const rows = fields[index] && paths.rowsOf(fields[index], bindings);
    return plan.routes.map((route) => {
      const matcher = new Matcher(plan).start([route]);
      if (route.up === Infinity || (route.first.deep && !plan.countsPositions))
        for (const element of line) matcher.enter(element);
      return { written, index, rows, matcher, ...IN_MEMORY };
    });
  });
}

/** The rules for an element that is the source. They select what they would select from the root of its tree. */
export function rulesAtElement(
  { rules }: RuleSet,
  fields: RuleFields,
  paths: SourcePaths,
  element: XmlElement,
): Rule[] {
  return rules.map((written, index) => {
    const matcher = matcherBefore(recordPlan(written.select, paths.bindings), element);
    return { written, index, rows: fields[index] && paths.rowsOf(fields[index]), matcher, ...IN_MEMORY };
  });
}
