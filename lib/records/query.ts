import { XmlError } from "../base/errors.ts";
import type { Plan } from "../path/plan.ts";
import type { Bindings } from "../path/subject.ts";
import { bindingsOf } from "../tree/plans.ts";
import type { Fields } from "./field-types.ts";
import { allFields, type CompiledField, checkRoots, compileFields, type FieldOrder, inOrder } from "./fields.ts";
import type { Lookup } from "./look-back/lookup.ts";
import { recordPathOf } from "./record-path.ts";

export interface QueryOptions extends Bindings {
  fields?: Fields;
  offset?: number;
  limit?: number;
}

/** The validated and compiled description of what to read from a document. */
export interface Query {
  plan: Plan;
  /** If `undefined`, a record is an `XmlElement`. If empty, records are only counted. */
  fields: CompiledField[] | undefined;
  offset: number;
  limit: number;
  /** Whether the start tags above a record must be kept. */
  needsAncestors: boolean;
  /** The ancestor content that must be kept. If there are any lookups, a file can be read only from its start. */
  lookups: Lookup[];
  needsLines: boolean;
  /** Warnings about the path and the fields. The code that starts the read must call `warnOfQuery`. */
  warnings: XmlError[];
  /** The names in the first records, with `@` for attributes, for suggestions if a field matches nothing. */
  namesInRecords: Set<string>;
  /** Whether `RecordStream.element` will be used, although there are fields. */
  keepsElements?: boolean;
  /** Set if the caller warns of fields that never match, for example because other files or parts follow. */
  isOneOfMany?: boolean;
}

export function wholeNumber(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined) return fallback;
  if (value >= 0 && (Number.isInteger(value) || value === Infinity)) return value;
  throw new XmlError("BAD_CALL", `${name} must be a non-negative integer, not ${String(value)}.`);
}

export function queryOf(path: string, options: QueryOptions, order?: FieldOrder): Query {
  const bindings = bindingsOf(options);
  const recordPath = recordPathOf(path, bindings);
  const { plan } = recordPath;
  const fields = options.fields === undefined ? undefined : inOrder(compileFields(options.fields, bindings), order);
  for (const [number, field] of allFields(fields ?? []).entries()) {
    if (field.errorInStream) throw field.errorInStream;
    field.number = number;
  }
  if (fields) checkRoots(fields, plan);
  const parts = [recordPath, ...allFields(fields ?? [])];
  return {
    plan,
    fields,
    offset: wholeNumber("offset", options.offset, 0),
    limit: wholeNumber("limit", options.limit, Infinity),
    needsAncestors: parts.some(({ needs }) => needs.surroundings),
    lookups: parts.flatMap(({ needs }) => needs.lookups),
    needsLines: parts.some(({ needs }) => needs.lines),
    warnings: parts.flatMap(({ warnings }) => warnings),
    namesInRecords: new Set(),
  };
}
