import { ancestors, type Branch } from "../branch.ts";
import { type Column, columnsOf, localName } from "../columns.ts";
import { merge } from "../merge.ts";
import { elementStep } from "../steps.ts";

export interface OuterColumns {
  /** Earlier values that a row can refer to, such as the title of a revision's page. */
  columns: Column[];
  /** The children that a row cannot include, because they repeat or come after the record. */
  leftOut: string[];
}

/** The sibling text that precedes each record in an alternating list, as in `<key/><dict/>`. */
function labelsOf([record, ...others]: Branch[]): Column[] {
  if (others.length > 0 || record.repeatsWithin > 1) return [];
  return [...(record.parent as Branch).children.values()]
    .filter((one) => one.hasText && one.children.size === 0 && one.repeatsWithin === 1 && one.count === record.count)
    .filter(
      ({ firstSeen, lastSeen }) =>
        firstSeen < record.firstSeen && record.firstSeen < lastSeen && lastSeen < record.lastSeen,
    )
    .map((branch) => {
      const steps = [`preceding-sibling::${elementStep(branch.name)}[1]`];
      return { steps, words: [localName(branch.name)], minWords: 1, isAttribute: false, isList: false, branch };
    });
}

/** The values in the repeated elements around the records. */
export function outerColumns(records: Branch[]): OuterColumns {
  const chains = records.map((record) => [record, ...ancestors(record)]);
  const [first] = chains;
  const onTheWay = new Set(chains.flat().map(({ name }) => elementStep(name)));
  const columns = labelsOf(records);
  const [leftOut, included] = [new Set<string>(), new Set<string>()];
  for (let up = 1; chains.every((chain) => chain[up] && chain[up].name === first[up].name); up++) {
    const outer = merge([...new Set(chains.map((chain) => chain[up]))]);
    if (outer.count === 1) break;
    const inner = chains.map((chain) => chain[up - 1]);
    const start = Math.min(...inner.map(({ firstSeen }) => firstSeen));
    const namesakes = first.slice(1, up).filter(({ name }) => name === outer.name);
    for (const column of columnsOf(outer, "nested")) {
      const { steps, isList, pair, branch } = column;
      const child = steps[0]?.replace(/\[(?!name\(\)).*/s, "");
      if (child === undefined || onTheWay.has(child)) continue;
      if (!child.startsWith("@") && (isList || pair || branch.firstSeen > start)) leftOut.add(`${outer.name}/${child}`);
      else {
        included.add(`${outer.name}/${child}`);
        const prefix = [...namesakes.map(() => "outer"), localName(outer.name)];
        columns.push({ ...column, steps: [...Array(up).fill(".."), ...steps], prefix });
      }
    }
  }
  return { columns, leftOut: [...leftOut].map((path) => (included.has(path) ? `part of ${path}` : path)) };
}
