// Finds the sets of paths whose elements could be the rows of one `select` command.
import { declaresNamespace } from "../../base/characters.ts";
import { codeOf } from "../../base/errors.ts";
import { ancestors, type Branch } from "../branch.ts";
import { Group, groupsOf } from "../groups.ts";
import { attributeStep, elementStep } from "../steps.ts";

/** Siblings with different names need this fraction of the smaller one's attribute and child names in common. */
const MIN_LIKENESS = 0.65;
/** A path with more names than this is hard to read. */
const MAX_NAMES = 10;

export const repeats = ({ repeatsWithin }: Branch): boolean => repeatsWithin === 1;

export const attributesOf = ({ attributes }: Branch): Branch[] =>
  [...attributes.values()].filter(({ name }) => !declaresNamespace(name));

/** The group of each branch that is not inside prose, the outermost first. */
function groupsByBranch(document: Branch): Map<Branch, Group> {
  const groups = new Map<Branch, Group>();
  try {
    groups.set(document, groupsOf(document));
  } catch (error) {
    if (codeOf(error) !== "LIMIT") throw error;
    // There would be too many tables, so each path stays alone.
    groups.set(document, Group.of(document));
  }
  for (const [branch, group] of groups) {
    for (const [name, child] of branch.children) {
      const inner = group.child(name);
      if (inner) groups.set(child, inner);
    }
  }
  groups.delete(document);
  return groups;
}

const partsOf = (branch: Branch): string[] => [
  ...attributesOf(branch).map(({ name }) => `@${name}`),
  ...branch.children.keys(),
];

function sharedParts(one: Branch, other: Branch): number {
  const others = new Set(partsOf(other));
  return partsOf(one).filter((part) => others.has(part)).length;
}

/** Whether they are two kinds of one record, as `book` and `article` are. A header or a container is not. */
function areSimilarSiblings(one: Branch, other: Branch): boolean {
  if (one.parent !== other.parent || one.isProse) return false;
  if ([one, other].some(({ children }) => children.has(one.name) || children.has(other.name))) return false;
  const occurAlike = repeats(one) ? repeats(other) : one.count === 1 && other.count === 1;
  const fewest = Math.min(partsOf(one).length, partsOf(other).length);
  return occurAlike && sharedParts(one, other) >= Math.max(2, MIN_LIKENESS * fewest);
}

/** A match inside a match belongs to the outer one. */
export function outermost(branches: Branch[]): Branch[] {
  const all = new Set(branches);
  return branches.filter((branch) => !ancestors(branch).some((above) => all.has(above)));
}

/** The branches of each table. One that has many names is divided if its elements have nothing in common. */
function tableSets(document: Branch): Branch[][] {
  const groups = groupsByBranch(document);
  const sets = partition(
    [...groups.keys()],
    (one, other) => groups.get(one) === groups.get(other) && (one.name === other.name || sharedParts(one, other) > 0),
  );
  return sets.map((members) => {
    // A single element around others of its kind is only their container.
    const containers = new Set(members.flatMap(ancestors).filter(({ count }) => count === 1));
    return outermost(members.filter((member) => !containers.has(member)));
  });
}

/** Each set has the branches that `tables` would put in one table, or similar siblings that it would keep apart. */
export function recordSets(document: Branch): Branch[][] {
  const sets = tableSets(document);
  const isAlone = (set: Branch[]): boolean => set.length === 1;
  return [...sets.filter((set) => !isAlone(set)), ...partition(sets.filter(isAlone).flat(), areSimilarSiblings)];
}

/** Puts each branch in the first set whose first branch it belongs with. */
function partition(branches: Branch[], belongs: (first: Branch, other: Branch) => boolean): Branch[][] {
  const sets: Branch[][] = [];
  for (const branch of branches) {
    const set = sets.find(([first]) => belongs(first, branch));
    if (set) set.push(branch);
    else sets.push([branch]);
  }
  return sets;
}

/** An attribute that all these siblings have, and no other sibling has. */
function markerOf(records: Branch[]): string | undefined {
  const [{ parent }] = records;
  if (records.some((record) => record.parent !== parent)) return undefined;
  const siblings = [...(parent as Branch).children.values()];
  const marks = (name: string, sibling: Branch): boolean =>
    (sibling.attributes.get(name)?.count ?? 0) === (records.includes(sibling) ? sibling.count : 0);
  return attributesOf(records[0]).find(({ name }) => siblings.every((sibling) => marks(name, sibling)))?.name;
}

export const absolutePath = ({ parent, name }: Branch): string =>
  parent ? `${absolutePath(parent)}/${elementStep(name)}` : "";

/** The path that selects exactly these branches: by name alone if that is enough. */
export function recordPath(records: Branch[], all: Branch[]): string {
  const names = [...new Set(records.map(({ name }) => name))];
  const marker = names.length > MAX_NAMES && markerOf(records);
  if (marker) return `${absolutePath(records[0].parent as Branch)}/*[${attributeStep(marker)}]`;
  const selected = outermost(all.filter(({ name }) => names.includes(name)));
  const isExact = selected.length === records.length && selected.every((branch) => records.includes(branch));
  return (isExact ? names.map(elementStep) : records.map(absolutePath)).join("|");
}
