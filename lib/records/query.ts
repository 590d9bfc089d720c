import { XmlError } from "../base/errors.ts";
import type { Plan } from "../path/plan.ts";
import type { Bindings } from "../path/subject.ts";
import { bindingsOf, recordPlan } from "../tree/plans.ts";
import type { Fields } from "./field-types.ts";
import { type CompiledField, checkRoots, compileFields, goesUp, someField } from "./fields.ts";

export interface QueryOptions extends Bindings {
  fields?: Fields;
  offset?: number;
  limit?: number;
}

/** What to take from a document, checked and compiled. */
export interface Query {
  plan: Plan;
  /** Without fields, a record is an `XmlElement`. With none in the list, records are only counted. */
  fields: CompiledField[] | undefined;
  offset: number;
  limit: number;
  /** Whether the start tags above a record must be kept. */
  needsAncestors: boolean;
}

export function wholeNumber(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined) return fallback;
  if (value >= 0 && (Number.isInteger(value) || value === Infinity)) return value;
  throw new XmlError("BAD_CALL", `${name} must be a whole number, 0 or more, not ${String(value)}.`);
}

export function queryOf(path: string, options: QueryOptions): Query {
  const bindings = bindingsOf(options);
  const plan = recordPlan(path, bindings);
  const fields = options.fields === undefined ? undefined : compileFields(options.fields, bindings);
  if (fields) checkRoots(fields, plan);
  return {
    plan,
    fields,
    offset: wholeNumber("offset", options.offset, 0),
    limit: wholeNumber("limit", options.limit, Infinity),
    needsAncestors: fields !== undefined && someField(fields, goesUp),
  };
}
