import type { ReaderOptions } from "../input/options.ts";
import type { Shape } from "../output/batches.ts";
import { type FormatOptions, formatOf } from "../output/formats.ts";
import type { Fields } from "../records/field-types.ts";
import { checkPlain } from "../records/plain-options.ts";
import { type Query, queryOf } from "../records/query.ts";
import { storedOptions } from "../records/range.ts";

/** What to extract and in which format, as plain data that can be sent to a thread or a queue. */
export interface Selection {
  path: string;
  fields?: Fields;
  /** Plain objects, for an output in JSON. */
  plain?: boolean;
  lists?: readonly string[];
  options: ReaderOptions;
  /** `columns` specifies the field order, which an object does not preserve for integer keys. */
  output: (FormatOptions & { columns?: string[] }) | "rows" | "count";
}

/** The reader options that are plain data. */
export function portable(options: ReaderOptions): ReaderOptions {
  return { ...storedOptions(options), limits: options.limits, fastPath: options.fastPath };
}

export interface CompiledSelection {
  query: Query;
  shape: Shape;
}

export function compileSelection(selection: Selection): CompiledSelection {
  const { path, fields, options, output } = selection;
  checkPlain(selection);
  const query = queryOf(path, { namespaces: options.namespaces, variables: options.variables, fields });
  if (output === "count") return { query: { ...query, fields: [] }, shape: output };
  return {
    query,
    shape: output === "rows" ? output : formatOf(output, output.columns ?? (fields && Object.keys(fields))),
  };
}

/** How many records remain to be skipped and to be returned, across files and parts. */
export interface Window {
  offset: number;
  limit: number;
}

export function advanceWindow(window: Window, matched: number): void {
  window.limit -= Math.max(0, matched - window.offset);
  window.offset = Math.max(0, window.offset - matched);
}
