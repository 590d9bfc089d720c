// Guesses the record from the outside in: it goes down only through elements that wrap or head a list.
import { ancestors, type Branch, descendants } from "../branch.ts";
import { isPair } from "../keys.ts";
import { attributesOf, recordSets, repeats } from "./record-set.ts";

/** An element with more elements and attributes than this, on average, is a section and not a row. */
const MAX_ROW_WEIGHT = 5000;
/** The fraction of an element that a list must account for to be chosen instead. */
const MAIN_SHARE = 0.7;
/** An element with more texts than these before or after its list, on average, holds data, and is not just a header. */
const MAX_TEXTS_BEFORE = 0.5;
const MAX_TEXTS_AFTER = 2;
/** A list of this average length is too long for one cell, whatever surrounds it. */
const LONG_LIST = 50;
/** Settings are often many, but they only describe the data. */
const SETTINGS_FACTOR = 0.05;

const sumOf = (branches: Branch[], measure: (branch: Branch) => number): number =>
  branches.reduce((sum, branch) => sum + measure(branch), 0);

const countOf = (branches: Branch[]): number => sumOf(branches, ({ count }) => count);

/** Whether they are a few key-value pairs in a wrapper of their own, such as the properties of a test suite. */
function areSettings(branch: Branch): boolean {
  if (!isPair(branch) || !branch.byKey) return false;
  const [wrapper, outer] = ancestors(branch);
  return outer !== undefined && wrapper.children.size === 1 && wrapper.attributes.size === 0 && !repeats(wrapper);
}

/** How many elements and attributes are at and below a branch. */
function weightOf(branch: Branch): number {
  const own = branch.count + countOf(attributesOf(branch));
  return own * (areSettings(branch) ? SETTINGS_FACTOR : 1) + sumOf([...branch.children.values()], weightOf);
}

/** Whether each has about one value, as a cell, a paragraph or a key-value pair does. */
function areFields(list: Branch[]): boolean {
  const isText = ({ hasText, children, isProse }: Branch): boolean => isProse || (hasText && children.size === 0);
  const parts = [list.flatMap(attributesOf), list.flatMap(descendants)];
  return (
    list.every((branch) => isText(branch) || isPair(branch)) ||
    parts.every((part) => countOf(part) < 1.5 * countOf(list))
  );
}

/** Whether the outer elements only wrap or head the list inside them, as a test suite does its cases. */
function onlyHead(outer: Branch[], list: Branch[]): boolean {
  const [count, weight] = [countOf(outer), sumOf(outer, weightOf)];
  if (count === 1 || weight > MAX_ROW_WEIGHT * count) return true;
  // Its attributes count half, because the rows of the list can have them too.
  const content = weight - countOf(outer.flatMap(attributesOf)) / 2;
  if (areFields(list) || sumOf(list, weightOf) < MAIN_SHARE * content) return false;
  if (countOf(list) >= LONG_LIST * count) return true;
  const inList = new Set([...list, ...list.flatMap(descendants)]);
  const texts = outer.flatMap(descendants).filter((branch) => branch.hasText && !inList.has(branch));
  const start = Math.min(...list.map(({ firstSeen }) => firstSeen));
  const before = countOf(texts.filter(({ firstSeen }) => firstSeen < start));
  return before <= MAX_TEXTS_BEFORE * count && countOf(texts) - before <= MAX_TEXTS_AFTER * count;
}

/** Elements that do not repeat are a list only as similar siblings, and are less likely to be one. */
function scoreOf(list: Branch[]): number {
  if (list.some(repeats)) return sumOf(list, weightOf);
  const areSiblings = list.length > 1 && list.every(({ parent }) => parent === list[0].parent);
  return areSiblings ? sumOf(list, weightOf) / 2 : 0;
}

/** The branches of the element that most likely corresponds to one row of a table. */
export function likeliestRecord(document: Branch): Branch[] {
  const sets = new Set(recordSets(document));
  let records = [...document.children.values()].sort((a, b) => weightOf(b) - weightOf(a)).slice(0, 1);
  for (;;) {
    const inside = new Set(records.flatMap(descendants));
    const [main] = [...sets]
      .map((set) => ({ set, list: set.filter((branch) => inside.has(branch)) }))
      .map((found) => ({ ...found, score: scoreOf(found.list) }))
      .sort((a, b) => b.score - a.score);
    if (!main?.score || !onlyHead(records, main.list)) return records;
    records = main.set;
    // Two sets can each have a branch inside the other.
    sets.delete(records);
  }
}
