import { type Place, relocate, XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { suggest } from "../base/nearest.ts";
import { setOwn } from "../base/strings.ts";
import type { Position } from "../parse/locator.ts";
import type { Plan, Route, State } from "../path/plan.ts";
import type { Bindings } from "../path/subject.ts";
import { pathError } from "../path/syntax.ts";
import type { XmlElement } from "../tree/element.ts";
import { elementOf, isLeaf, type TreeNode, textOf } from "../tree/leaf.ts";
import { fieldPlan } from "../tree/plans.ts";
import { firstText, select } from "../tree/select.ts";
import { type Field, type FieldOptions, type Fields, optionsOf } from "./field-types.ts";

export interface CompiledField {
  name: string;
  plan: Plan;
  isList: boolean;
  trim: boolean;
  as: FieldOptions["as"];
  fields: CompiledField[] | undefined;
}

export type Row = Record<string, unknown>;

const OPTIONS = ["path", "as", "trim", "fields"];
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

/** Above a record only start tags are known, so all that a field can take there is an attribute. */
export function checkReach(plan: Plan, level: number): void {
  for (const { up, first } of plan.routes) {
    if (up === Infinity || up <= level || (first.end?.type === "attribute" && !first.deep)) continue;
    const reason = 'Above the record only attributes can be read, as in "../@name". Select the outer element instead.';
    throw pathError(plan.source, plan.source.lastIndexOf(".."), reason);
  }
}

/** To a field, `/` stands right above the record, so a path from the root of the file would never find anything. */
export function checkRoots(fields: CompiledField[], records: Plan): void {
  const mayBeRecord = (name: string | undefined): boolean =>
    records.routes.some(({ first }) => {
      let last = first;
      while (last.next && !last.next.end) last = last.next;
      return name === undefined || last.spelling === undefined || last.spelling === name;
    });
  for (const { plan, fields: inner } of fields) {
    if (plan.routes.some(({ up, first }) => up === Infinity && !first.deep && !mayBeRecord(first.spelling)))
      throw pathError(plan.source, 0, 'A field starts at its record. For an attribute above it, write "../@name".');
    if (inner) checkRoots(inner, records);
  }
}

/** How many levels a route may lead down. */
function descentOf({ up, first }: Route): number {
  let levels = up === Infinity ? -1 : -up;
  for (let state: State | undefined = first; state; state = state.next)
    levels += state.deep ? Infinity : state.end ? 0 : 1;
  return levels;
}

function compileField(name: string, field: Field, bindings: Bindings, level: number): CompiledField {
  const refuse = (reason: string): XmlError => new XmlError("BAD_CALL", `The field "${name}" ${reason}`);
  const isList = Array.isArray(field);
  if (isList && field.length !== 1)
    throw refuse('is a list, so it takes one path, as in ["tag"]. Join several with "|".');
  const options = optionsOf(field);
  if (typeof options?.path !== "string") throw refuse("needs a path.");
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) throw refuse(`has no option "${unknown}". ${suggest(unknown, OPTIONS)}`);
  const { path, as, trim = false, fields } = options;
  if (as !== undefined && as !== "number" && as !== "boolean" && typeof as !== "function") {
    throw refuse('has an "as" that is not "number", "boolean" or a function.');
  }
  try {
    const plan = fieldPlan(path, bindings);
    checkReach(plan, level);
    if (fields && (as || plan.ends.some(({ type }) => type !== "element"))) {
      throw refuse('has fields of its own, so it must select elements and cannot have "as".');
    }
    return {
      name,
      plan,
      isList,
      trim,
      as,
      fields: fields && compileFields(fields, bindings, level + Math.max(...plan.routes.map(descentOf))),
    };
  } catch (error) {
    if (!(error instanceof XmlError) || error.source !== "path") throw error;
    throw relocate(error, { ...error, source: `field "${name}"` });
  }
}

/** `level` is how far below the record these fields start, at most. */
export function compileFields(fields: Fields, bindings: Bindings, level = 0): CompiledField[] {
  if (typeof fields !== "object" || fields === null || Array.isArray(fields)) {
    throw new XmlError("BAD_CALL", 'fields must be an object of names and paths, such as { id: "@id" }.');
  }
  return Object.entries(fields).map(([name, field]) => compileField(name, field, bindings, level));
}

/** Whether any field, at any depth, passes a test. */
export function someField(fields: CompiledField[], test: (field: CompiledField) => boolean): boolean {
  return fields.some((field) => test(field) || someField(field.fields ?? [], test));
}

export const goesUp = ({ plan }: CompiledField): boolean => plan.routes.some(({ up }) => up > 0 && up < Infinity);

/** Whether a value may be refused, so that its place must be known. */
export const canFail = ({ as }: CompiledField): boolean => typeof as === "string";

export function convert(field: CompiledField, raw: string, locate: () => Place): unknown {
  const { as } = field;
  const text = field.trim || typeof as === "string" ? raw.trim() : raw;
  if (typeof as !== "string") return as ? as(text) : text;
  if (text === "") return null;
  const value = as === "boolean" ? BOOLEANS.get(text.toLowerCase()) : NUMBER.test(text) ? Number(text) : undefined;
  // A long identifier would silently become another number.
  const isInexact =
    typeof value === "number" && (!Number.isFinite(value) || (!/[.eE]/.test(text) && !Number.isSafeInteger(value)));
  if (value !== undefined && !isInexact) return value;
  const problem = isInexact ? "is too large for a number" : `is not a ${as}`;
  const reason = `The field "${field.name}" has the value "${brief(text)}", which ${problem}. Drop "as", or give it a function.`;
  throw new XmlError("BAD_VALUE", reason, locate());
}

export interface Surroundings {
  source: string;
  ancestors: readonly XmlElement[];
  positions: ReadonlyMap<XmlElement, Position> | undefined;
}

/** The fields of an element that is held whole. */
export function rowOf(fields: CompiledField[], element: XmlElement, around: Surroundings): Row {
  const { source, ancestors, positions } = around;
  const row: Row = {};
  for (const field of fields) {
    const { plan, isList } = field;
    const found = select(plan, element, { ancestors, most: isList ? Infinity : 1 });
    const value = (node: TreeNode): unknown => {
      if (field.fields) return rowOf(field.fields, node as XmlElement, around);
      const isOwnText = !isList && isLeaf(node) && node.type === "text";
      const text = isOwnText ? (firstText(plan, element, ancestors) as string) : textOf(node);
      return convert(field, text, () => ({ source, ...(positions?.get(elementOf(node)) ?? positions?.get(element)) }));
    };
    setOwn(row, field.name, isList ? found.map(value) : found.length > 0 ? value(found[0]) : null);
  }
  return row;
}
