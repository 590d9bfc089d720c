import { XmlError } from "../base/errors.ts";
import type { ReaderOptions } from "../input/options.ts";
import type { Shape } from "../output/batches.ts";
import { formatOf } from "../output/formats.ts";
import type { Fields } from "../records/field-types.ts";
import type { FieldOrder } from "../records/fields.ts";
import { allFields, givesElement } from "../records/fields.ts";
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
  order?: FieldOrder;
  /** `columns` is the order of the top-level fields, which is how releases without `order` specify it. */
  output: (Parameters<typeof formatOf>[0] & { columns?: string[] }) | "rows" | "count";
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
  const order =
    selection.order ?? (typeof output === "object" ? output.columns?.map((name): [string] => [name]) : undefined);
  const query = queryOf(path, { namespaces: options.namespaces, variables: options.variables, fields }, order);
  const ofElement = allFields(query.fields ?? []).find(givesElement);
  if (ofElement) {
    const reason = `The field "${ofElement.name}" has as: "element", which only records() and the tags can return. Use "xml".`;
    throw new XmlError("BAD_CALL", reason);
  }
  if (output === "count") return { query: { ...query, fields: [] }, shape: output };
  return { query, shape: output === "rows" ? output : formatOf(output, query.fields) };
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
