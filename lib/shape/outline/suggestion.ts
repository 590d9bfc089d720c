import { XmlError } from "../../base/errors.ts";
import { suggest } from "../../base/nearest.ts";
import { type Branch, descendants } from "../branch.ts";
import { namesOf } from "../column-names.ts";
import { type Column, columnsOf, pathOf } from "../columns.ts";
import { merge } from "../merge.ts";
import { withDoubleQuotes } from "../steps.ts";
import { everyColumn, keptBy, pathsLeftOut } from "./left-out.ts";
import { likeliestRecord } from "./likeliest-record.ts";
import { outerColumns } from "./outer-columns.ts";
import { outermost, recordPath } from "./record-set.ts";

/** With more fields than this, a command is too long to read or edit, so `--plain` is suggested instead. */
const MAX_FIELDS = 200;
const MAX_HINTS = 3;

export interface Suggestion {
  path: string;
  /** The arguments of `select` after the path, not yet quoted. */
  words: string[];
  notes: string[];
  /** The paths with values that the command leaves out, wholly or in part. */
  leftOut: string[];
  /** The names of repeated elements in the record that could be records themselves. */
  inner: string[];
}

/** Replaces the characters that have a special meaning in `-f NAME=PATH`. */
const sanitize = (word: string): string => word.replace(/[^\p{L}\p{M}\p{N}_.-]+/gu, "_").replace(/^-/, "_");

function fieldsOf(columns: Column[]): object {
  const field = (column: Column): unknown => {
    const path = pathOf({ ...column, steps: column.steps.map(withDoubleQuotes) });
    if (column.pair) return { path, ...column.pair };
    if (column.columns) return [{ path, fields: fieldsOf(column.columns) }];
    return column.isList ? [path] : path;
  };
  return Object.fromEntries(namesOf(columns, sanitize).map((name, at) => [name, field(columns[at])]));
}

function fieldWords(columns: Column[]): string[] {
  if (columns.some((column) => column.columns || column.pair))
    return ["--fields-json", JSON.stringify(fieldsOf(columns))];
  return namesOf(columns, sanitize).flatMap((name, at) => [
    "-f",
    `${name}${columns[at].isList ? "[]" : ""}=${pathOf(columns[at])}`,
  ]);
}

function plainWords(record: Branch): string[] {
  const repeated = (branch: Branch): string[] =>
    [...branch.children.values()].flatMap((child) => [
      ...(child.repeatsWithin === 1 ? [child.name] : []),
      ...(child.isProse ? [] : repeated(child)),
    ]);
  return ["--plain", ...[...new Set(repeated(record))].slice(0, MAX_FIELDS).flatMap((name) => ["--list", name])];
}

function namedRecords(all: Branch[], name: string): Branch[] {
  const records = outermost(all.filter((branch) => branch.name === name));
  if (records.length > 0) return records;
  const advice = suggest(name, new Set(all.map((branch) => branch.name)));
  throw new XmlError("BAD_CALL", `The input has no element "${name}". ${advice}`);
}

/** What to pass to `select` for the likeliest record, or for the elements of a name. */
export function suggestSelection(document: Branch, wanted?: string): Suggestion {
  const all = descendants(document);
  const records = wanted === undefined ? likeliestRecord(document) : namedRecords(all, wanted);
  const path = recordPath(records, all);
  const record = merge(records);
  const own = columnsOf(record, "nested");
  const parts = own.filter(({ columns }) => columns).map(({ branch }) => branch);
  if (record.isProse) parts.push(...record.children.values());
  const names = parts.sort((a, b) => b.count - a.count).map(({ name }) => name);
  const inner = [...new Set(names)].filter((name) => name !== record.name).slice(0, MAX_HINTS);
  if (everyColumn(own).length > MAX_FIELDS || [record, ...descendants(record)].some(({ isTruncated }) => isTruncated)) {
    const inside = new Set([...records, ...records.flatMap(descendants)]);
    const outside = all.filter((branch) => !inside.has(branch));
    const notes = ["The record has too many fields to list."];
    return { path, words: plainWords(record), notes, leftOut: pathsLeftOut(outside, new Set()), inner };
  }
  const type: Column = {
    steps: ["name()"],
    words: ["element"],
    minWords: 1,
    isAttribute: false,
    isList: false,
    branch: record,
  };
  const hasManyNames = records.some(({ name }) => name !== record.name);
  const sets = [{ columns: own, branches: records }, ...outerColumns(records)];
  const columns = [...(hasManyNames ? [type] : []), ...sets.flatMap((set) => set.columns)];
  const prose = everyColumn(own).filter(({ branch, columns }) => branch.isProse && !columns);
  const proseNames = [...new Set(prose.map(({ branch }) => branch.name))].join(", ");
  const notes = proseNames ? [`The markup inside ${proseNames} is removed; only its text is kept.`] : [];
  const leftOut = pathsLeftOut(all, new Set(sets.flatMap(keptBy)));
  return { path, words: [...fieldWords(columns), "--format", "csv"], notes, leftOut, inner };
}
