import { declaresNamespace, isQualifiedName } from "../base/characters.ts";
import type { Branch } from "./branch.ts";
import { isPair, namesField, valueAttribute } from "./keys.ts";
import { attributeStep, elementStep, keyedStep } from "./steps.ts";

export interface Column {
  /** The steps of its path. None for the text of the element where it starts. */
  steps: string[];
  /** The words that its name is made from, the most specific last. */
  words: string[];
  /** The minimum number of words in its name. */
  minWords: number;
  /** Words that always start its name. */
  prefix?: string[];
  isAttribute: boolean;
  isList: boolean;
  branch: Branch;
  /** For a key-value child: the number of steps up to and including the one that tests the key. */
  keyedStep?: number;
  /** For a list of objects: the columns of each. */
  columns?: Column[];
  /** For an object made of key-value pairs: the paths of both. */
  pair?: { key: string; value: string };
}

/**
 * `"flat"` has a column for every attribute and leaf. `"nested"` keeps the values of a repeated element together, and
 * treats mixed content as one value.
 */
export type Layout = "flat" | "nested";

type Place = Pick<Column, "steps" | "words">;

export const localName = (name: string): string => name.slice(name.indexOf(":") + 1) || name;

export const pathOf = ({ steps }: Place): string => steps.join("/") || ".";

function columnAt(place: Place, branch: Branch, more?: Partial<Column>): Column {
  const isList = branch.repeatsWithin <= place.steps.length;
  return { ...place, minWords: 1, isAttribute: false, isList, branch, ...more };
}

/** In a table, an empty cell already expresses `xsi:nil`, and a schema location is not data. */
const isSchemaHint = (name: string): boolean => /^xsi:(?:nil|schemaLocation|noNamespaceSchemaLocation)$/.test(name);

/** The word for an element or attribute. The nested layout omits a prefix unless it distinguishes two siblings. */
function wordFor(name: string, siblings: Map<string, Branch>, layout: Layout): string {
  if (layout === "flat" || !name.includes(":")) return name;
  const local = localName(name);
  return [...siblings.keys()].some((other) => other !== name && localName(other) === local) ? name : local;
}

/** The columns at and below an element. `value` is the attribute that is used in place of its text. */
function columnsAt(branch: Branch, place: Place, layout: Layout, value?: string): Column[] {
  const { steps, words } = place;
  const ofAttributes = [...branch.attributes.values()]
    .filter(({ name }) => isQualifiedName(name))
    .filter(({ name }) => !declaresNamespace(name) && (layout === "flat" || !isSchemaHint(name)))
    .map((attribute) => {
      const { name } = attribute;
      const isValue = name === value && words.length > 0;
      const word = wordFor(name, branch.attributes, layout);
      const at = { steps: [...steps, attributeStep(name)], words: isValue ? words : [...words, word] };
      return columnAt(at, attribute, { isAttribute: !isValue, minWords: layout === "nested" && !isValue ? 2 : 1 });
    });
  const children = layout === "nested" && branch.isProse ? [] : [...branch.children.values()];
  const hasText = branch.hasText || ofAttributes.length + children.length === 0;
  return [
    ...(hasText ? [columnAt(place, branch)] : []),
    ...ofAttributes,
    ...children.flatMap((child) => childColumns(child, wordFor(child.name, branch.children, layout), place, layout)),
  ];
}

/** The columns of an element that may repeat. Separate lists would not line up where a value is missing. */
function grouped(branch: Branch, place: Place, layout: Layout, value?: string): Column[] {
  if (layout === "flat" || branch.repeatsWithin > 1) return columnsAt(branch, place, layout, value);
  const columns = columnsOf(branch, layout);
  if (columns.length > 1 || columns[0].isList || columns[0].pair) return [columnAt(place, branch, { columns })];
  const [only] = columns;
  const steps = [...place.steps, ...only.steps];
  if (only.branch.name === value) return [columnAt({ steps, words: place.words }, only.branch, { isList: true })];
  return [{ ...only, steps, words: [...place.words, ...only.words], isList: true }];
}

/** A single object column for key-value pairs with many keys, if an object can represent all of them. */
function pairColumn(branch: Branch, place: Place): Column | undefined {
  const value = valueAttribute(branch);
  const key = branch.attributes.get(branch.key as string);
  if (key?.count !== branch.count || branch.attributes.size > (value ? 2 : 1)) return undefined;
  const pair = { key: attributeStep(key.name), value: value ? attributeStep(value) : "." };
  return columnAt(place, branch, { isList: false, pair });
}

/** The words for the elements with one key. A category, such as "fr", is unclear without the element's name. */
export const keyWords = (word: string, key: string, value: string | null): string[] =>
  !value ? [word] : namesField(key) ? [word, value] : [`${word}_${value}`];

function childColumns(child: Branch, word: string, { steps, words }: Place, layout: Layout): Column[] {
  const { name, key, byKey } = child;
  const place = { steps: [...steps, elementStep(name)], words: [...words, word] };
  if (key === undefined || !isPair(child)) return grouped(child, place, layout);
  if (!byKey) {
    const column = layout === "nested" && pairColumn(child, place);
    return column ? [column] : grouped(child, place, layout);
  }
  return [...byKey].flatMap(([value, keyed]) => {
    const at = { steps: [...steps, keyedStep(name, key, value)], words: [...words, ...keyWords(word, key, value)] };
    return grouped(keyed, at, layout, valueAttribute(child)).map((column) => ({
      ...column,
      keyedStep: at.steps.length,
    }));
  });
}

/** The columns of a record, in the order in which they were first seen. */
export function columnsOf(record: Branch, layout: Layout): Column[] {
  return columnsAt(record, { steps: [], words: [] }, layout).sort((a, b) => a.branch.firstSeen - b.branch.firstSeen);
}
