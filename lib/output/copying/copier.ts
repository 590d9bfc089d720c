// Defines how each format of ../formats.ts is written directly from the bytes of the input.

import { allowedInXml } from "../../base/characters.ts";
import type { WasmModule } from "../../parse/fast/module.ts";
import type { CompiledField } from "../../records/fields.ts";
import type { PlainObjects } from "../../records/plain-object.ts";
import type { RecordCopier } from "../../records/record-stream.ts";
import { csvCell, tsvCell } from "../cells.ts";
import { type Format, xmlTagsOf } from "../formats.ts";
import { jsonCopier, xmlCopier } from "./element-copier.ts";
import { IN_CSV, IN_JSON, IN_TSV, IN_XML_TEXT } from "./escapes.ts";
import { plainCopier } from "./plain-copier.ts";
import { type RowText, rowCopier } from "./row-copier.ts";

const decline = (): boolean => false;

function jsonRow(fields: CompiledField[], before: string, after: string): RowText {
  return {
    before: `${before}{`,
    after: `}${after}`,
    names: fields.map(({ name }) => name),
    column({ name, isList }, at) {
      const key = `${at > 0 ? "," : ""}${JSON.stringify(name)}:`;
      return isList
        ? { before: `${key}["`, between: '","', after: '"]', missing: `${key}[]` }
        : { before: `${key}"`, between: "", after: '"', missing: `${key}null` };
    },
    escaping: IN_JSON,
    escape: IN_JSON.replace,
  };
}

function tableRow({ name, columns, guardsFormulas }: Format): RowText {
  const isCsv = name === "csv";
  return {
    before: "",
    after: "\n",
    names: columns,
    column({ isList }, at) {
      const delimiter = at === 0 ? "" : isCsv ? "," : "\t";
      return isList ? undefined : { before: delimiter, between: "", after: "", missing: delimiter };
    },
    escaping: isCsv ? IN_CSV : IN_TSV,
    escape: isCsv ? csvCell : tsvCell,
    guardsFormulas,
    marksEmptyRow: isCsv,
  };
}

function xmlRow(fields: CompiledField[]): RowText {
  return {
    before: "<record>",
    after: "</record>\n",
    names: fields.map(({ name }) => name),
    column({ name }) {
      const [before, after] = xmlTagsOf(name).map(allowedInXml);
      return { before, between: after + before, after, missing: "" };
    },
    escaping: IN_XML_TEXT,
    escape: (text) => allowedInXml(IN_XML_TEXT.replace(text)),
  };
}

/** Each record that it writes starts with the format's separator. */
export function copierFor(
  module: WasmModule,
  format: Format,
  fields: CompiledField[] | undefined,
  plain: PlainObjects | undefined,
): RecordCopier | undefined {
  const { name, separator } = format;
  const isJson = name === "json" || name === "ndjson";
  const [before, after] = name === "json" ? [`${separator}\n`, ""] : ["", "\n"];
  if (plain) return isJson ? { element: plainCopier(module, plain, before, after), row: decline } : undefined;
  if (!fields) {
    const element = isJson ? jsonCopier(module, before, after) : name === "xml" ? xmlCopier(module) : undefined;
    return element && { element, row: decline };
  }
  const text = isJson ? jsonRow(fields, before, after) : name === "xml" ? xmlRow(fields) : tableRow(format);
  const row = fields.length > 0 ? rowCopier(module, fields, text) : undefined;
  return row && { element: decline, row };
}
