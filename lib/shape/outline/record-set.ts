import { declaresNamespace } from "../../base/characters.ts";
import { ancestors, type Branch } from "../branch.ts";
import { elementStep } from "../steps.ts";

const partNames = ({ attributes, children }: Branch): string[] => [
  ...[...attributes.keys()].filter((name) => !declaresNamespace(name)).map((name) => `@${name}`),
  ...children.keys(),
];

/**
 * Whether two branches have at least `minCount` attribute and child names in common, and at least the fraction
 * `minFraction` of the names of the smaller one.
 */
function areAlike(one: Branch, other: Branch, minCount: number, minFraction: number): boolean {
  const [names, others] = [one, other].map(partNames);
  const shared = names.filter((name) => others.includes(name)).length;
  return shared >= minCount && shared >= minFraction * Math.min(names.length, others.length);
}

/** The branches of these names that a path would select: a match inside a match belongs to the outer one. */
export function outermost(all: Branch[], names: string[]): Branch[] {
  const isNamed = ({ name }: Branch): boolean => names.includes(name);
  return all.filter((branch) => isNamed(branch) && !ancestors(branch).some(isNamed));
}

/** A record's branch, and the branches elsewhere that have the same name and a similar structure. */
export function atAllDepths(record: Branch, all: Branch[]): Branch[] {
  const minCount = Math.min(1, partNames(record).length);
  const alike = all.filter((other) => other.name === record.name && areAlike(record, other, minCount, 0.5));
  return alike.filter((branch) => !ancestors(branch).some((above) => alike.includes(above)));
}

/** Adds siblings with a different name but a similar structure, such as `book` next to `article`. */
export function withSimilarSiblings(records: Branch[]): Branch[] {
  const [record] = records;
  if (records.length > 1 || record.isProse) return records;
  return [...(record.parent as Branch).children.values()].filter(
    (other) => other === record || areAlike(record, other, 2, 0.65),
  );
}

/** The path that selects exactly these branches: by name alone if that is enough. */
export function recordPath(records: Branch[], all: Branch[]): string {
  const names = [...new Set(records.map(({ name }) => name))];
  const selected = outermost(all, names);
  if (selected.length === records.length && selected.every((branch) => records.includes(branch))) {
    return names.map(elementStep).join("|");
  }
  const fromRoot = (record: Branch): string =>
    [record, ...ancestors(record)].reduce((path, { name }) => `/${elementStep(name)}${path}`, "");
  return records.map(fromRoot).join("|");
}
