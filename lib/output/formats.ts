import { allowedInXml, isQualifiedName } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import type { Row } from "../records/fields.ts";
import { XmlElement } from "../tree/element.ts";
import { escapeAttribute, escapeText, serialize } from "../tree/serialize.ts";
import { csvCell, guardFormula, tsvCell } from "./cells.ts";
import { jsonOf } from "./json.ts";

export const FORMATS = ["ndjson", "json", "csv", "tsv", "xml"] as const;

export interface FormatOptions {
  format?: (typeof FORMATS)[number];
  /** Writes CSV and TSV cells unchanged, even if a spreadsheet would run them as formulas. */
  allowFormulas?: boolean;
}

export interface GuardCount {
  /** How many cells the formula guard has changed. */
  guarded: number;
}

/** Output is `head`, the records with `separator` between them, and `tail`. */
export interface FormatSyntax {
  head: string;
  separator: string;
  tail: string;
  /** How many cells of `head` the formula guard has changed. */
  guardedInHead?: number;
  /** Formats one record, and adds the number of cells that the formula guard changed to `counter`. */
  record(record: XmlElement | Row, counter: GuardCount): string;
}

export interface Format extends FormatSyntax {
  name: (typeof FORMATS)[number];
  columns: string[];
  guardsFormulas: boolean;
}

function table(columns: string[], delimiter: string, quote: (text: string) => string, guards: boolean): FormatSyntax {
  const cell = (value: unknown, counter: GuardCount): string => {
    const isData = typeof value === "object" && !(value instanceof XmlElement);
    const text = value === null || value === undefined ? "" : isData ? JSON.stringify(value) : String(value);
    const safe = guards ? guardFormula(text) : text;
    if (safe !== text) counter.guarded++;
    return quote(safe);
  };
  // Most CSV readers would skip an empty line.
  const line = (values: unknown[], counter: GuardCount): string =>
    `${values.map((value) => cell(value, counter)).join(delimiter) || (delimiter === "," ? '""' : "")}\n`;
  const record = (one: XmlElement | Row, counter: GuardCount): string =>
    line(one instanceof XmlElement ? [one] : columns.map((name) => one[name]), counter);
  const inHead = { guarded: 0 };
  const head = line(columns, inHead);
  return { head, guardedInHead: inHead.guarded, separator: "", tail: "", record };
}

function fieldAsXml(name: string, value: unknown): string {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value)) return value.map((item) => fieldAsXml(name, item)).join("");
  const content =
    typeof value === "object"
      ? Object.entries(value)
          .map(([key, inner]) => fieldAsXml(key, inner))
          .join("")
      : escapeText(String(value));
  return xmlTagsOf(name).join(content);
}

/** The start tag and the end tag around a field's value. */
export function xmlTagsOf(name: string): string[] {
  const isName = isQualifiedName(name) && !name.includes(":");
  return isName ? [`<${name}>`, `</${name}>`] : [`<field name="${escapeAttribute(name)}">`, "</field>"];
}

function recordAsXml(record: XmlElement | Row): string {
  const xml = record instanceof XmlElement ? serialize(record, { repairs: true }) : fieldAsXml("record", record);
  // HTML and XML 1.1 allow characters that XML 1.0 output cannot contain.
  return `${allowedInXml(xml)}\n`;
}

/** `columns` are the names of the fields, if there are any. */
export function formatOf({ format = "ndjson", allowFormulas = false }: FormatOptions, columns = ["xml"]): Format {
  return { ...syntaxOf(format, columns, !allowFormulas), name: format, columns, guardsFormulas: !allowFormulas };
}

function syntaxOf(format: Format["name"], columns: string[], guards: boolean): FormatSyntax {
  switch (format) {
    case "ndjson":
      return { head: "", separator: "", tail: "", record: (record) => `${jsonOf(record)}\n` };
    case "json":
      return { head: "[", separator: ",", tail: "\n]\n", record: (record) => `\n${jsonOf(record)}` };
    case "csv":
      return table(columns, ",", csvCell, guards);
    case "tsv":
      return table(columns, "\t", tsvCell, guards);
    case "xml":
      return {
        head: '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n',
        separator: "",
        tail: "</records>\n",
        record: recordAsXml,
      };
    default:
      throw new XmlError("BAD_CALL", `Unknown format "${format}". ${suggest(String(format), FORMATS)}`);
  }
}
