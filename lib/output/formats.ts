import { allowedInXml } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import type { WasmModule } from "../parse/fast/module.ts";
import type { CompiledField } from "../records/fields.ts";
import type { PlainObjects } from "../records/plain-object.ts";
import type { CopyElement } from "../records/record-stream.ts";
import type { XmlElement } from "../tree/element.ts";
import { serialize } from "../tree/serialize.ts";
import { csvCell, guardFormula, tsvCell } from "./cells.ts";
import { jsonCopier, xmlCopier } from "./copying/element-copier.ts";
import { plainCopier } from "./copying/plain-copier.ts";
import { jsonOf } from "./json.ts";
import { loadEncoder } from "./parquet/encoder.ts";
import { JsonRows } from "./rows/json-rows.ts";
import { ParquetRows } from "./rows/parquet-rows.ts";
import type { RowWriter } from "./rows/row-writer.ts";
import { TableRows } from "./rows/table-rows.ts";
import { XmlRows } from "./rows/xml-rows.ts";

/** The formats that are text. */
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

/** @internal Output is `head`, the records with `separator` between them, and `tail`. Each record is written with a separator. */
export interface Format {
  head: string;
  separator: string;
  tail: string;
  /** How many cells of `head` the formula guard has changed. */
  guardedInHead?: number;
  rowWriter(): RowWriter | Promise<RowWriter>;
  /** Formats a record that has no fields. */
  record(record: XmlElement | object): string;
  /** Writes the same as `record` directly from the bytes of the input. */
  copier?(module: WasmModule, plain: PlainObjects | undefined): CopyElement;
}

function json(fields: CompiledField[], before: string, after: string): Omit<Format, "head" | "separator" | "tail"> {
  return {
    rowWriter: () => new JsonRows(fields, before, after),
    record: (record) => before + jsonOf(record) + after,
    copier: (module, plain) => (plain ? plainCopier(module, plain, before, after) : jsonCopier(module, before, after)),
  };
}

function table(fields: CompiledField[] | undefined, isCsv: boolean, guardsFormulas: boolean): Format {
  const cell = isCsv ? csvCell : tsvCell;
  const names = fields?.map(({ name }) => name) ?? ["xml"];
  const guarded = guardsFormulas ? names.map(guardFormula) : names;
  return {
    head: `${guarded.map(cell).join(isCsv ? "," : "\t") || (isCsv ? '""' : "")}\n`,
    guardedInHead: guarded.filter((name, at) => name !== names[at]).length,
    separator: "",
    tail: "",
    rowWriter: () => new TableRows(fields ?? [], isCsv, guardsFormulas),
    record: (record) => `${cell(String(record))}\n`,
  };
}

/** @internal For `"parquet"`, the output is the frames that `writeParquet` makes into a file. */
export function formatOf(
  {
    format = "ndjson",
    allowFormulas = false,
  }: { format?: FormatOptions["format"] | "parquet"; allowFormulas?: boolean },
  given: CompiledField[] | undefined,
): Format {
  const fields = given ?? [];
  const lines = { head: "", separator: "", tail: "", ...json(fields, "", "\n") };
  switch (format) {
    case "ndjson":
      return lines;
    case "json":
      return { head: "[", separator: ",", tail: "\n]\n", ...json(fields, ",\n", "") };
    case "csv":
    case "tsv":
      return table(given, format === "csv", !allowFormulas);
    case "xml":
      return {
        head: '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n',
        separator: "",
        tail: "</records>\n",
        rowWriter: () => new XmlRows(fields),
        // HTML and XML 1.1 allow characters that XML 1.0 output cannot contain.
        record: (record) => `${allowedInXml(serialize(record as XmlElement, { repairs: true }))}\n`,
        copier: xmlCopier,
      };
    case "parquet":
      return { ...lines, rowWriter: async () => new ParquetRows(fields, await loadEncoder()) };
    default:
      throw unknownFormat(format);
  }
}

export const unknownFormat = (format: string): XmlError =>
  new XmlError("BAD_CALL", `Unknown format "${format}". ${suggest(String(format), FORMATS)}`);
