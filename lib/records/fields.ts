import { relocate, XmlError } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import type { Plan } from "../path/plan.ts";
import type { Bindings } from "../path/subject.ts";
import { pathError } from "../path/syntax.ts";
import { type FieldPath, fieldPathOf } from "./field-path.ts";
import { type Field, type FieldOptions, type Fields, longFormOf } from "./field-types.ts";
import { AT_RECORD, type Levels } from "./look-back/levels.ts";

export interface CompiledField extends FieldPath {
  name: string;
  /** Its index among all the fields of its query, at any depth. */
  number: number;
  isList: boolean;
  trim: boolean;
  as: FieldOptions["as"];
  fields: CompiledField[] | undefined;
  /** For a keyed field: the fields that produce the key and the value of each match. */
  keyed: [key: CompiledField, value: CompiledField] | undefined;
  /** See `FieldOptions.per`. */
  per: Plan | undefined;
  /** Set by the code that reads the field's first value. */
  hasMatched: boolean;
}

export type Row = Record<string, unknown>;

const OPTIONS = ["path", "as", "trim", "fields", "key", "value"];
const CONVERSIONS = ["number", "boolean", "xml", "element"];

/** In a field, `/` is the record's parent, so a path that starts at the file's root element would never match. */
export function checkRoots(fields: CompiledField[], records: Plan): void {
  const mayBeRecord = (name: string | undefined): boolean =>
    records.routes.some(({ first }) => {
      let last = first;
      while (last.next && !last.next.end) last = last.next;
      return name === undefined || last.exactName === undefined || last.exactName === name;
    });
  for (const { plan } of allFields(fields)) {
    if (plan?.routes.some(({ up, first }) => up === Infinity && !first.deep && !mayBeRecord(first.exactName))) {
      const reason =
        'A field path is relative to its record. To read from an ancestor, write "../@name" or "ancestor::page/title".';
      throw pathError(plan.source, 0, reason);
    }
  }
}

/** Describes what is wrong with a field's options, as the rest of a sentence that starts with the field's name. */
function problemWith(field: Field): string | undefined {
  if (Array.isArray(field) && field.length !== 1)
    return 'is a list, so it must contain exactly one path, as in ["tag"]. Combine several paths with "|".';
  const options = longFormOf(field);
  if (typeof options?.path !== "string") return "needs a path.";
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key) && key !== "per");
  if (unknown !== undefined) return `has an unknown option "${unknown}". ${suggest(unknown, OPTIONS)}`;
  const { as, key, value } = options;
  if (as !== undefined && typeof as !== "function" && !CONVERSIONS.includes(as))
    return 'has an "as" that is not "number", "boolean", "xml", "element" or a function.';
  if (key === undefined) return value === undefined ? undefined : 'has a "value", so it needs a "key" too.';
  if (typeof key !== "string" || typeof (value ?? "") !== "string") return 'needs paths for its "key" and "value".';
  return Array.isArray(field)
    ? "has a key, so its matches form one object, not a list. Remove the brackets."
    : undefined;
}

function compileField(name: string, field: Field, bindings: Bindings, from: Levels): CompiledField {
  const invalid = (reason: string): XmlError => new XmlError("BAD_CALL", `The field "${name}" ${reason}`);
  const named = (error: XmlError): XmlError => relocate(error, { ...error, source: `field "${name}"` });
  const problem = problemWith(field);
  if (problem) throw invalid(problem);
  const isList = Array.isArray(field);
  const { path, as, trim = false, fields, key, value = ".", per } = longFormOf(field);
  try {
    const own = fieldPathOf(path, bindings, from, isList || key !== undefined);
    const selectsElements = own.selectsNodes && (own.plan?.ends.every(({ type }) => type === "element") ?? true);
    if (fields && (as || !selectsElements))
      throw invalid('has fields of its own, so it must select elements and cannot have "as".');
    if (as === "element" && !selectsElements) throw invalid('has as: "element", so it must select elements.');
    if (key !== undefined && !selectsElements) throw invalid("has a key, so it must select elements.");
    // An element kept from before the record is detached from its document, like a record.
    const isKept = own.needs.lookups.length > 0;
    const levels = own.levels.min < 0 ? AT_RECORD : own.levels;
    const inner = (one: Field): CompiledField => compileField(name, one, bindings, levels);
    const common = {
      ...own,
      errorAtRecord: own.errorAtRecord && named(own.errorAtRecord),
      errorInStream: own.errorInStream && named(own.errorInStream),
      name,
      number: 0,
      isList,
      trim,
      per: per === undefined ? undefined : fieldPathOf(per, bindings, from, true).plan,
      hasMatched: false,
    };
    const compiled: CompiledField =
      key === undefined
        ? { ...common, as, fields: fields && compileFields(fields, bindings, levels), keyed: undefined }
        : {
            ...common,
            as: undefined,
            fields: undefined,
            keyed: [inner({ path: key, trim }), inner({ path: value, as, trim, fields })],
          };
    if (isKept && allFields(innerFields(compiled)).some(({ needs }) => needs.surroundings))
      throw invalid("looks back from the record, so its nested fields may only go down into the selected element.");
    return compiled;
  } catch (error) {
    if (!(error instanceof XmlError) || error.source !== "path") throw error;
    throw named(error);
  }
}

/** `from` is the range of depths at which these fields may start. */
export function compileFields(fields: Fields, bindings: Bindings, from = AT_RECORD): CompiledField[] {
  if (typeof fields !== "object" || fields === null || Array.isArray(fields)) {
    throw new XmlError("BAD_CALL", 'fields must be an object of names and paths, such as { id: "@id" }.');
  }
  return Object.entries(fields).map(([name, field]) => compileField(name, field, bindings, from));
}

/** The names of fields in the order in which they were written, which an object does not keep for integer keys. */
export type FieldOrder = [name: string, inner?: FieldOrder][];

export function inOrder(fields: CompiledField[], order: FieldOrder | undefined): CompiledField[] {
  if (!order) return fields;
  const byName = new Map(fields.map((field) => [field.name, field]));
  return order.map(([name, inner]) => {
    const field = byName.get(name) as CompiledField;
    const owner = field.keyed?.[1] ?? field;
    owner.fields &&= inOrder(owner.fields, inner);
    return field;
  });
}

export const innerFields = ({ fields, keyed }: CompiledField): CompiledField[] => keyed ?? fields ?? [];

/** The fields at every depth, each followed by its nested fields. */
export const allFields = (fields: CompiledField[]): CompiledField[] =>
  fields.flatMap((field) => [field, ...allFields(innerFields(field))]);

/** Whether any field, at any depth, passes a test. */
export function someField(fields: CompiledField[], test: (field: CompiledField) => boolean): boolean {
  return allFields(fields).some(test);
}

export const givesElement = ({ as }: CompiledField): boolean => as === "element";

export const goesUp = ({ needs }: CompiledField): boolean => needs.surroundings;

/** Whether converting a value can throw, so that its position must be known. */
export const conversionCanFail = ({ as }: CompiledField): boolean => as === "number" || as === "boolean";
