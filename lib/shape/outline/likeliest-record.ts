import { declaresNamespace } from "../../base/characters.ts";
import { ancestors, type Branch, descendants } from "../branch.ts";
import { columnsOf } from "../columns.ts";
import { isPair } from "../keys.ts";
import { merge } from "../merge.ts";
import { atAllDepths, withSimilarSiblings } from "./record-set.ts";

/** An element with this many paths gets half the score, because it is more likely a section than a row. */
const MANY_PATHS = 150;
/** The fraction of an element that a repeated child must account for to be chosen as the record instead. */
const MAIN_SHARE = 0.7;
/**
 * A row can only refer to earlier content, so it lacks what follows it in the outer element, such as a test suite's
 * log.
 */
const MAX_LATE_COLUMNS = 2;
const MAX_CANDIDATES = 300;

/** How many elements and attributes are at and below a branch. */
function weightOf(branch: Branch): number {
  let weight = branch.count;
  for (const { name, count } of branch.attributes.values()) weight += declaresNamespace(name) ? 0 : count;
  for (const child of branch.children.values()) weight += weightOf(child);
  return weight;
}

function pathsIn(branch: Branch): number {
  const children = branch.isProse ? [] : [...branch.children.values()];
  return children.reduce((sum, child) => sum + pathsIn(child), 1 + branch.attributes.size);
}

/** The score is high for elements that are numerous, regular, and make up most of the document. */
function scoreOf(records: Branch[]): number {
  const record = merge(records);
  const isDetail = isPair(record) || ancestors(records[0]).some(({ isProse }) => isProse);
  const regularity = 1 / (1 + (pathsIn(record) / MANY_PATHS) ** 2);
  return weightOf(record) * (1 - 1 / Math.sqrt(record.count)) * regularity * (isDetail ? 0.1 : 1);
}

/** The repeated element for which this one is only a header, as a test suite is for its cases. */
function mainPart(outer: Branch): Branch | undefined {
  const columns = columnsOf(outer, "nested");
  const lists = columns.filter(({ isList }) => isList);
  if (lists.length !== 1 || !lists[0].columns) return undefined;
  const [{ branch }] = lists;
  const isText = branch.hasText && branch.children.size === 0;
  if (isText || weightOf(branch) < MAIN_SHARE * weightOf(outer)) return undefined;
  // An outer element without such a child would produce no row.
  const chain = [branch, ...ancestors(branch)];
  const isInAll = chain.slice(0, chain.indexOf(outer)).every(({ parents, parent }) => parents === parent?.count);
  const late = columns.filter((column) => column.branch.firstSeen > branch.firstSeen && !column.isAttribute);
  return isInAll && late.length <= MAX_LATE_COLUMNS ? branch : undefined;
}

/** The branches of the element that most likely corresponds to one row of a table. */
export function likeliestRecord(document: Branch): Branch[] {
  const all = descendants(document);
  const heaviestFirst = (branches: Branch[]): Branch[] =>
    branches
      .map((branch) => ({ branch, weight: weightOf(branch) }))
      .sort((a, b) => b.weight - a.weight)
      .map(({ branch }) => branch);
  const [root] = heaviestFirst([...document.children.values()]);
  // Concatenated documents are records themselves, unless each only wraps a list.
  if (root.count > 1 && (root.children.size > 1 || !mainPart(root))) return [root];
  let [best, bestScore] = [[root], 0];
  for (const branch of heaviestFirst(all).slice(0, MAX_CANDIDATES)) {
    const records = withSimilarSiblings(atAllDepths(branch, all));
    if (branch.repeatsWithin > 1 && records.every(({ name }) => name === branch.name)) continue;
    const score = scoreOf(records);
    if (score > bestScore) [best, bestScore] = [records, score];
  }
  for (let inner = mainPart(best[0]); inner && best.length === 1; inner = mainPart(best[0])) {
    if (inner.name === best[0].name) break;
    best = atAllDepths(inner, all);
  }
  return best;
}
