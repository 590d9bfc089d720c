import type { Selection } from "../parallel/selection.ts";
import { type Field, longFormOf } from "../records/field-types.ts";
import { fieldsFromJson } from "./field-flags.ts";
import { type ReaderFlags, readerOptionsOf } from "./flags.ts";
import { type OutputFlags, outputFormatOf } from "./output-flags.ts";
import { progressOf } from "./progress.ts";
import { note, usageError } from "./terminal.ts";

/** The flags that specify what `select` extracts from each record, and how it is written. */
export interface SelectionFlags extends ReaderFlags, OutputFlags {
  field?: [string, Field][];
  fieldsJson?: string;
  plain?: boolean;
  list?: string[];
  trim?: boolean;
  allowFormulas?: boolean;
}

/**
 * Applies `--trim` to every field that does not set `trim` itself. A malformed field is left for the library to reject.
 */
function trimmed(field: Field): Field {
  if (Array.isArray(field)) return field.map(trimmed) as Field;
  const options = longFormOf(field);
  if (typeof options?.path !== "string") return field;
  if (!options.fields) return { trim: true, ...options };
  const inner = Object.entries(options.fields).map(([name, one]) => [name, trimmed(one)]);
  return { ...options, fields: Object.fromEntries(inner) };
}

function checkPlainFlags({ plain, list, count }: SelectionFlags, format: string): void {
  if (list && !plain) throw usageError("--list requires --plain. With -f, write a list as 'NAME[]=PATH'.");
  if (plain && !count && format !== "ndjson" && format !== "json")
    throw usageError(`--plain writes ndjson or json. For ${format}, name the fields with -f, or use --auto-fields.`);
}

export function selectionOf(path: string, flags: SelectionFlags, signal: AbortSignal): Selection {
  const format = outputFormatOf(flags);
  checkPlainFlags(flags, format);
  const json = flags.fieldsJson === undefined ? undefined : fieldsFromJson(flags.fieldsJson);
  const named = json?.named ?? flags.field;
  if (!named && !flags.count && (format === "csv" || format === "tsv")) {
    note('note: Without -f each record is one cell of XML. "pulltag outline FILE" suggests fields.');
  }
  const fields = named && Object.fromEntries(named.map(([name, field]) => [name, flags.trim ? trimmed(field) : field]));
  const options = {
    ...readerOptionsOf(flags),
    onProgress: progressOf((flags.output ?? "-") === "-" && !flags.count),
    signal,
  };
  if (flags.count) return { path, fields, options, output: "count" };
  const output = { format, allowFormulas: flags.allowFormulas, columns: named?.map(([name]) => name) };
  return { path, fields, order: json?.order, plain: flags.plain, lists: flags.list, options, output };
}
