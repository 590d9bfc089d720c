import type { Field } from "../records/field-types.ts";
import type { Branch } from "./branch.ts";
import { namesOf, uniqueNames } from "./column-names.ts";
import { type Column, columnsOf, pathOf } from "./columns.ts";

export interface AutoFields {
  fields: [name: string, field: Field][];
  /** The names of the lists that cannot line up with the others. */
  unaligned: string[];
}

/** How many steps of a column's path lead to each element that repeats within its parent. */
function repeatingSteps({ steps, branch }: Column): number[] {
  const counts: number[] = [];
  for (let above = branch, count = steps.length; count > 0; above = above.parent as Branch, count--)
    if (above.repeatsWithin === 1) counts.unshift(count);
  return counts;
}

/** A field for every attribute and leaf of a record. `taken` has the names that other fields already have. */
export function autoFieldsOf(record: Branch, taken: string[]): AutoFields {
  const columns = columnsOf(record, "flat");
  const names = uniqueNames([...taken, ...namesOf(columns)]).slice(taken.length);
  const unaligned: string[] = [];
  const fields = columns.map((column, at): [string, Field] => {
    const path = pathOf(column);
    const [outer, ...inner] = repeatingSteps(column);
    if (inner.length > 0) unaligned.push(names[at]);
    if (outer === undefined || inner.length > 0 || outer === column.keyedStep)
      return [names[at], column.isList ? [path] : path];
    const per = column.steps.slice(0, outer).join("/");
    return [names[at], [per === path ? path : { path, per }]];
  });
  return { fields, unaligned };
}
