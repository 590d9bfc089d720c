import type { ParsedStartTag } from "../../../records/start-tag.ts";
import type { XmlElement } from "../../../tree/element.ts";
import type { Rule } from "./rule.ts";

/** Matches the paths of all rules against the elements, and finds the first rule that selects each element. */
export class RuleSelector {
  /** The rule for the element that was entered last. */
  rule: Rule | undefined = undefined;
  /** How many rules have seen the element that is being entered. */
  private tried = 0;

  /** The first rule for each name, among the rules that test only a name. `rules` contains the others. */
  private readonly byName = new Map<string, Rule>();
  private readonly rules: Rule[] = [];

  constructor(all: readonly Rule[]) {
    for (const rule of all) {
      const names = rule.matcher.onlyNames;
      if (!names) this.rules.push(rule);
      for (const name of names ?? []) if (!this.byName.has(name)) this.byName.set(name, rule);
    }
  }

  /**
   * Returns `false` if a predicate or the chosen rule needs the whole element. The caller must then pass it to
   * `finish`.
   */
  enterTag(tag: ParsedStartTag): boolean {
    const { rules } = this;
    this.rule = this.byName.get(tag.name);
    for (this.tried = 0; this.tried < rules.length; this.tried++) {
      const rule = rules[this.tried];
      const { matcher } = rule;
      if (!rule.testsContent || !matcher.needsContent(tag)) matcher.enter(tag);
      // Once an earlier rule has won, this test matters only for the positions of later siblings.
      else if (this.losesToEarlierRule(rule) && !rule.countsPositions) matcher.enter(tag.toElement());
      else return false;
      if (matcher.hasEnd && !this.losesToEarlierRule(rule)) this.rule = rule;
    }
    return !this.rule?.holds;
  }

  enterElement(element: XmlElement): void {
    this.rule = this.byName.get(element.name);
    this.tried = 0;
    this.finish(element);
  }

  finish(element: XmlElement): void {
    for (const { rules } = this; this.tried < rules.length; this.tried++) {
      const rule = rules[this.tried];
      rule.matcher.enter(element);
      if (rule.matcher.hasEnd && !this.losesToEarlierRule(rule)) this.rule = rule;
    }
  }

  leave(): void {
    for (const { matcher } of this.rules) matcher.leave();
  }

  private losesToEarlierRule({ index }: Rule): boolean {
    return this.rule !== undefined && this.rule.index < index;
  }
}
