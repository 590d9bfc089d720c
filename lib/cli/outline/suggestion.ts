import { declaresNamespace, isQualifiedName } from "../../base/characters.ts";
import { XmlError } from "../../base/errors.ts";
import { suggest } from "../../base/nearest.ts";
import { quoteLiteral } from "../../path/syntax.ts";
import type { Branch } from "./survey.ts";

const MOST_FIELDS = 16;

const descendants = (branch: Branch): Branch[] =>
  [...branch.children.values()].flatMap((child) => [child, ...descendants(child)]);
const ownAttributes = (branch: Branch): Branch[] =>
  [...branch.attributes.values()].filter(({ name }) => !declaresNamespace(name));
const ownWeight = (branch: Branch): number =>
  ownAttributes(branch).reduce((sum, { count }) => sum + count, branch.count);

/** HTML has names, such as `@click`, that a path cannot hold. */
const isSpellable = ({ name }: Branch): boolean => isQualifiedName(name);

/** The element that holds most of the document while being one of many. */
function likeliestRecord(all: Branch[]): Branch {
  const weights = new Map<Branch | undefined, number>();
  for (const branch of all.toReversed()) {
    const weight = (weights.get(branch) ?? 0) + ownWeight(branch);
    weights.set(branch, weight).set(branch.parent, (weights.get(branch.parent) ?? 0) + weight);
  }
  const score = (branch: Branch): number =>
    branch.count > branch.parents ? (weights.get(branch) as number) * (1 - 1 / Math.sqrt(branch.count)) : 0;
  return all.reduce((best, branch) => (score(branch) > score(best) ? branch : best));
}

interface Suggested {
  name: string;
  path: string;
  isList: boolean;
}

/** The fields that one element gives, from the record down. */
function fieldsAt(branch: Branch, steps: string[], isList: boolean): Suggested[] {
  const path = steps.join("/");
  const attributes = ownAttributes(branch);
  const keys =
    steps.length === 1 && isList && branch.children.size === 0 ? attributes.find(({ values }) => values) : undefined;
  const value = branch.sample === "" ? attributes.find(({ name }) => name === "value" || name === "v") : undefined;
  if (keys?.values && (branch.sample !== "" || value)) {
    const end = value ? `/@${value.name}` : "";
    return [...keys.values].map((key) => ({
      name: key,
      path: `${path}[@${keys.name}=${quoteLiteral(key)}]${end}`,
      isList: false,
    }));
  }
  const ofAttributes = attributes.filter(isSpellable).map(({ name }) => ({
    name: path ? `${branch.name}_${name}` : name,
    path: [...steps, `@${name}`].join("/"),
    isList,
  }));
  const ofText = branch.sample === "" ? [] : [{ name: path ? branch.name : "text", path: path || ".", isList }];
  const inner = [...branch.children.values()]
    .filter(isSpellable)
    .flatMap((child) => fieldsAt(child, [...steps, child.name], isList || child.count > child.parents));
  return [...ofText, ...ofAttributes, ...inner];
}

/** The path and the `-f` arguments for the likeliest record, or for the commonest one of a name. */
export function suggestSelection(
  document: Branch,
  wanted?: string,
): { path: string; fields: string[]; leftOut: number } {
  const all = descendants(document);
  const named = all.filter(({ name }) => wanted === undefined || name === wanted);
  if (named.length === 0) {
    const advice = suggest(String(wanted), new Set(all.map(({ name }) => name)));
    throw new XmlError("BAD_CALL", `There is no element "${wanted}". ${advice}`);
  }
  const record = wanted === undefined ? likeliestRecord(all) : named.reduce((a, b) => (b.count > a.count ? b : a));
  let path = record.name;
  if (wanted === undefined && all.filter(({ name }) => name === path).length > 1) {
    for (let above = record.parent; above; above = above.parent) path = `${above.name}/${path}`;
  }
  const found = fieldsAt(record, [], false);
  const depth = (field: Suggested): number =>
    field.path.replace(/\[.*\]/, "").split("/").length + (field.isList ? 0.5 : 0);
  const chosen = new Set(found.toSorted((a, b) => depth(a) - depth(b)).slice(0, MOST_FIELDS));
  const taken = new Set<string>();
  const fields = found
    .filter((field) => chosen.has(field))
    .map((field) => {
      const base = field.name.replace(/[^\p{L}\p{N}_.-]+/gu, "_").replace(/^-|^$/, "_");
      let name = base;
      for (let number = 2; taken.has(name); number++) name = `${base}_${number}`;
      taken.add(name);
      return `${name}${field.isList ? "[]" : ""}=${field.path}`;
    });
  return { path, fields, leftOut: found.length - chosen.size };
}
