// Compares the survey with the suggested fields.
import { type Branch, descendants } from "../branch.ts";
import type { Column } from "../columns.ts";
import { attributeStep } from "../steps.ts";
import { absolutePath, attributesOf } from "./record-set.ts";

/** Columns that were made from a merged branch, and the survey's branches for which they give every value. */
export interface ColumnSet {
  columns: Column[];
  branches: Branch[];
}

export const everyColumn = (columns: Column[]): Column[] =>
  columns.flatMap((column) => [column, ...everyColumn(column.columns ?? [])]);

const isAttribute = (branch: Branch): boolean => branch.parent?.attributes.get(branch.name) === branch;

/** The branch below `original` that corresponds to one in a merged copy. */
function findIn(original: Branch, copy: Branch): Branch | undefined {
  if (!copy.parent) return original;
  return findIn(original, copy.parent)?.[isAttribute(copy) ? "attributes" : "children"].get(copy.name);
}

function readBy(column: Column, original: Branch): (Branch | undefined)[] {
  const branch = findIn(original, column.branch);
  if (!branch) return [];
  if (column.pair) return [branch, ...branch.attributes.values()];
  // The text of an element includes that of its descendants.
  const values = column.columns ? [] : [branch, ...descendants(branch)];
  if (column.keyedStep === undefined) return values;
  // A key is in the name of its column.
  const { attributes, key } = isAttribute(branch) ? (branch.parent as Branch) : branch;
  return [...values, attributes.get(key as string)];
}

/** The survey's branches whose values are in these columns. */
export const keptBy = ({ columns, branches }: ColumnSet): Branch[] =>
  everyColumn(columns)
    .flatMap((column) => branches.flatMap((branch) => readBy(column, branch)))
    .filter((branch) => branch !== undefined);

/** The paths with values among `elements` and their attributes, except those that are kept. */
export function pathsLeftOut(elements: Branch[], kept: Set<Branch>): string[] {
  return elements.flatMap((element) => {
    const path = absolutePath(element);
    const attributes = attributesOf(element);
    // An element that is always empty, such as `<deleted/>`, says something by being there.
    const hasValue = element.hasText || attributes.length + element.children.size === 0;
    return [
      ...(hasValue && !kept.has(element) ? [path] : []),
      ...attributes.filter((attribute) => !kept.has(attribute)).map(({ name }) => `${path}/${attributeStep(name)}`),
      ...(element.isTruncated ? [`${path}/…`] : []),
    ];
  });
}
