import { ancestors, type Branch } from "../branch.ts";
import { type Column, columnsOf, localName } from "../columns.ts";
import { merge } from "../merge.ts";
import { elementStep } from "../steps.ts";
import type { ColumnSet } from "./left-out.ts";

const isSingle = ({ isList, pair }: Column): boolean => !isList && !pair;

/** The sibling that precedes each record in an alternating list, as in `<key/><dict/>`. */
function labelsOf([record, ...others]: Branch[]): ColumnSet[] {
  if (others.length > 0 || record.repeatsWithin > 1) return [];
  return [...(record.parent as Branch).children.values()]
    .filter(({ count, paired, followers }) => count === record.count && paired === count && followers?.has(record.name))
    .map((label) => ({
      columns: columnsOf(merge([label]), "nested")
        .filter(isSingle)
        .map((column) => ({
          ...column,
          steps: [`preceding-sibling::${elementStep(label.name)}[1]`, ...column.steps],
          words: [localName(label.name), ...column.words],
          minWords: 2,
        })),
      branches: [label],
    }));
}

/** The earlier values around the records that a row can refer to, such as the title of a revision's page. */
export function outerColumns(records: Branch[]): ColumnSet[] {
  const chains = records.map((record) => [record, ...ancestors(record)]);
  const [first] = chains;
  const onTheWay = new Set(chains.flat().map(({ name }) => elementStep(name)));
  const sets = labelsOf(records);
  for (let up = 1; chains.every((chain) => chain[up] && chain[up].name === first[up].name); up++) {
    const outer = merge([...new Set(chains.map((chain) => chain[up]))]);
    if (outer.count === 1) break;
    const start = Math.min(...chains.map((chain) => chain[up - 1].firstSeen));
    const isEarlier = (column: Column): boolean => {
      const child = column.steps[0]?.replace(/\[(?!name\(\)).*/s, "");
      if (child === undefined || onTheWay.has(child)) return false;
      return child.startsWith("@") || (isSingle(column) && column.branch.firstSeen < start);
    };
    const namesakes = first.slice(1, up).filter(({ name }) => name === outer.name);
    const prefix = [...namesakes.map(() => "outer"), localName(outer.name)];
    const columns = columnsOf(outer, "nested")
      .filter(isEarlier)
      .map((column) => ({ ...column, steps: [...Array(up).fill(".."), ...column.steps], prefix }));
    // An outer element without a record is in no row.
    const complete = chains.filter((chain) =>
      chain.slice(0, up).every(({ parents, parent }) => parents === parent?.count),
    );
    sets.push({ columns, branches: complete.map((chain) => chain[up]) });
  }
  return sets;
}
