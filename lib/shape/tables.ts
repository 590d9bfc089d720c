// Turns a survey into the schema of its tables.
import { declaresNamespace } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { ancestors, type Branch } from "./branch.ts";
import { namesOf, uniqueNames } from "./column-names.ts";
import { type Column, keyWords, pathOf } from "./columns.ts";
import { type Group, groupsOf, tooManyTables } from "./groups.ts";
import { valueAttribute } from "./keys.ts";
import { attributeStep, elementStep, keyedStep } from "./steps.ts";
import {
  ADDED_COLUMNS,
  type ColumnSchema,
  foldName,
  isReservedTableName,
  MAX_COLUMNS,
  MAX_TABLES,
  SCHEMA_TABLE,
  type Schema,
} from "./table-schema.ts";
import { type ColumnType, typeAmong } from "./value-types.ts";

type Place = Pick<Column, "steps" | "words">;
type Draft = Place & Pick<Column, "minWords" | "isAttribute"> & { type: ColumnType; firstSeen: number };

interface Table {
  group: Group;
  /** The paths of its rows. */
  branches: Branch[];
  /** The same paths from the row above, and the tables of those rows. */
  relativePaths: Set<string>;
  parents: Set<Table | undefined>;
}

/** With a suffix, a name still fits the 255 bytes of a file name. */
const MAX_NAME_LENGTH = 56;

const reduced = (name: string): string =>
  [...name.replace(/[^\p{L}\p{M}\p{N}_]+/gu, "_")].slice(0, MAX_NAME_LENGTH).join("");

/** The attributes that are data. `xsi:nil` only makes a value null. */
const dataAttributes = ({ attributes }: Branch): Branch[] =>
  [...attributes.values()].filter(({ name, nils, count }) => !declaresNamespace(name) && nils < count);

function draftAt(place: Place, { firstSeen }: Branch, type: ColumnType, isAttribute = false): Draft {
  return { ...place, minWords: 1, isAttribute, type, firstSeen };
}

/** `value` is the attribute that stands for the element, as in `<tag k="name" v="Quay"/>`. */
function attributeDrafts(branch: Branch, { steps, words }: Place, value?: string): Draft[] {
  return dataAttributes(branch).map((attribute) => {
    const isValue = attribute.name === value;
    const place = {
      steps: [...steps, attributeStep(attribute.name)],
      words: isValue ? words : [...words, attribute.name],
    };
    return draftAt(place, attribute, typeAmong(attribute.types), !isValue);
  });
}

function textDrafts({ summary, isLeaf }: Group, place: Place): Draft[] {
  const { steps, words } = place;
  if (summary.isProse) return [draftAt(place, summary, "text"), draftAt(place, summary, "xml")];
  if (!isLeaf) return summary.hasText ? [draftAt({ steps: [...steps, "text()"], words }, summary, "text")] : [];
  if (summary.hasText) return [draftAt(place, summary, typeAmong(summary.types))];
  // Without this column, nothing would show that the element is there.
  if (steps.length === 0 || dataAttributes(summary).length > 0) return [];
  const isEmpty = !summary.hasBlank && [...summary.attributes.keys()].every(declaresNamespace);
  return [draftAt(place, summary, isEmpty ? "flag" : "text")];
}

function keyedDrafts({ summary }: Group, name: string, { steps, words }: Place): Draft[] {
  const key = summary.key as string;
  return [...(summary.byKey ?? [])].flatMap(([value, keyed]) => {
    const place = { steps: [...steps, keyedStep(name, key, value)], words: [...words, ...keyWords(name, key, value)] };
    const text = summary.hasText ? [draftAt(place, keyed, typeAmong(keyed.types))] : [];
    return [...text, ...attributeDrafts(keyed, place, valueAttribute(summary))];
  });
}

function columnsOf(row: Group, isText: boolean): ColumnSchema[] {
  const drafts: Draft[] = [];
  for (const stack: [Group, Place][] = [[row, { steps: [], words: [] }]]; stack.length > 0; ) {
    const [group, place] = stack.pop() as [Group, Place];
    drafts.push(...textDrafts(group, place), ...attributeDrafts(group.summary, place));
    for (const [name, child] of group.children) {
      if (child.isKeyed) drafts.push(...keyedDrafts(child, name, place));
      else if (!child.isRow)
        stack.push([child, { steps: [...place.steps, elementStep(name)], words: [...place.words, name] }]);
    }
    if (drafts.length > MAX_COLUMNS) {
      const reason = `The table of <${row.summary.name}> would have more than ${MAX_COLUMNS} columns. Use "pulltag select" with --plain.`;
      throw new XmlError("LIMIT", reason);
    }
  }
  drafts.sort((a, b) => a.firstSeen - b.firstSeen);
  // The markup of prose is named after its text, which it follows.
  const written = namesOf(drafts.filter(({ type }) => type !== "xml")).map(reduced);
  let at = -1;
  const wanted = drafts.map(({ type }) => (type === "xml" ? `${written[at]}_xml` : written[++at]));
  const names = uniqueNames([...ADDED_COLUMNS, ...wanted], foldName).slice(ADDED_COLUMNS.length);
  return drafts.map((draft, index) => ({
    name: names[index],
    path: pathOf(draft),
    type: isText && draft.type !== "xml" ? "text" : draft.type,
  }));
}

/** The tables in the order of their first rows, and the number of paths below the roots that end in each name. */
function tablesOf(document: Branch): { tables: Table[]; uses: Map<string, number> } {
  const tables = new Map<Group, Table>();
  const uses = new Map<string, number>();
  type Visit = [branch: Branch, group: Group | undefined, row: Table | undefined, fromRow: string];
  for (const stack: Visit[] = [[document, groupsOf(document), undefined, ""]]; stack.length > 0; ) {
    const [branch, outer, row, fromRow] = stack.pop() as Visit;
    for (const [name, child] of [...branch.children].reverse()) {
      const group = outer?.child(name);
      if (branch !== document) uses.set(name, (uses.get(name) ?? 0) + 1);
      if (!group?.isRow) {
        stack.push([child, group, row, `${fromRow}${name}/`]);
        continue;
      }
      const table = tables.get(group) ?? { group, branches: [], relativePaths: new Set(), parents: new Set() };
      if (tables.set(group, table).size > MAX_TABLES) throw tooManyTables();
      table.branches.push(child);
      table.relativePaths.add(fromRow + name);
      table.parents.add(row);
      stack.push([child, group, table, ""]);
    }
  }
  for (const { branches } of tables.values()) branches.reverse();
  return { tables: [...tables.values()].sort((a, b) => a.group.summary.firstSeen - b.group.summary.firstSeen), uses };
}

/** The names from the root to an element. */
const namesTo = (branch: Branch): string[] => [branch, ...ancestors(branch)].map(({ name }) => name).reverse();

const isRoot = ({ parent }: Branch): boolean => !parent?.parent;

/** Where all elements of a name are in the table, at several paths, `//` also covers the paths of a later dump. */
function selectOf({ branches }: Table, uses: Map<string, number>, roots: string[]): string {
  const counts = new Map<string, number>();
  for (const { name } of branches.filter((branch) => !isRoot(branch))) counts.set(name, (counts.get(name) ?? 0) + 1);
  const alternatives = branches.flatMap((branch) => {
    const { name } = branch;
    const isEverywhere =
      !isRoot(branch) &&
      branches.length > 1 &&
      counts.get(name) === uses.get(name) &&
      ((uses.get(name) as number) > 1 || namesTo(branch)[0] === name);
    if (!isEverywhere) return `/${namesTo(branch).map(elementStep).join("/")}`;
    return (roots.includes(name) ? roots.map((root) => `/${elementStep(root)}`) : [""]).map(
      (start) => `${start}//${elementStep(name)}`,
    );
  });
  return [...new Set(alternatives)].join(" | ");
}

function namesOfTables(tables: Table[]): string[] {
  const drafts = tables.map(({ group, branches }) => {
    const path = namesTo(branches[0]);
    const words = group.hasManyNames ? [...path.slice(0, -2), `${path.at(-2) ?? "root"}_value`] : path;
    return { words, minWords: 1, isAttribute: false };
  });
  const unique = (names: string[]): string[] => uniqueNames([SCHEMA_TABLE, ...names], foldName).slice(1);
  // A number can make a name reserved, as in "sqlite_2".
  return unique(unique(namesOf(drafts).map(reduced)).map((name) => (isReservedTableName(name) ? `_${name}` : name)));
}

/** With `isText`, no column gets a type. */
export function schemaOf(document: Branch, isText: boolean): Schema {
  const { tables, uses } = tablesOf(document);
  const names = namesOfTables(tables);
  const selects = new Map(tables.map((table) => [table, selectOf(table, uses, [...document.children.keys()])]));
  return {
    version: 1,
    tables: tables.map((table, at) => {
      const [parent, ...others] = [...table.parents].filter((one) => one !== undefined);
      return {
        name: names[at],
        select: selects.get(table) as string,
        hasPath: table.relativePaths.size > 1,
        parent: others.length === 0 ? selects.get(parent) : undefined,
        columns: columnsOf(table.group, isText),
      };
    }),
  };
}
