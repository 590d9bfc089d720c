import { type Place, XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { setOwn } from "../base/strings.ts";
import type { Position } from "../parse/locator.ts";
import { pathError } from "../path/syntax.ts";
import type { XmlElement } from "../tree/element.ts";
import { serializeNode } from "../tree/evaluate.ts";
import { elementOf, isLeaf, ownText, stringValueOf, type TreeNode } from "../tree/leaf.ts";
import { select } from "../tree/select.ts";
import type { FieldPath } from "./field-path.ts";
import { type CompiledField, conversionCanFail, type Row } from "./fields.ts";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

export function convert(field: CompiledField, raw: string, locate: () => Place): unknown {
  const { as } = field;
  const text = field.trim || conversionCanFail(field) ? raw.trim() : raw;
  field.hasMatched = true;
  if (as !== "number" && as !== "boolean") return typeof as === "function" ? as(text) : text;
  if (text === "" || (text === "NaN" && !field.selectsNodes)) return null;
  const value = as === "boolean" ? BOOLEANS.get(text.toLowerCase()) : NUMBER.test(text) ? Number(text) : undefined;
  // A long identifier would silently become another number.
  const isInexact =
    typeof value === "number" && (!Number.isFinite(value) || (!/[.eE]/.test(text) && !Number.isSafeInteger(value)));
  if (value !== undefined && !isInexact) return value;
  const problem = isInexact ? "is too large for a number" : `is not a ${as}`;
  const reason = `The field "${field.name}" has the value "${brief(text)}", which ${problem}. Remove "as", or set it to a function.`;
  throw new XmlError("BAD_VALUE", reason, locate());
}

export interface FieldContext {
  source: string;
  ancestors: readonly XmlElement[];
  positions: ReadonlyMap<XmlElement, Position> | undefined;
}

/** The text of a first match. For `text()` that is all of the element's own text. */
const firstTextOf = (node: TreeNode, { joinsText }: FieldPath): string =>
  joinsText && isLeaf(node) && node.type === "text" ? ownText(node.owner) : stringValueOf(node);

/** The value of a computed field, as text. */
export function computedText(path: FieldPath, element: XmlElement): string | null {
  const found = path.compute?.(element) ?? [];
  return typeof found === "string" ? found : found.length > 0 ? firstTextOf(found[0], path) : null;
}

function keyedOf([key, value]: CompiledField[], found: readonly XmlElement[], context: FieldContext): Row {
  const object: Row = {};
  for (const element of found) {
    const name = fieldOf(key, element, context) as string | null;
    if (name !== null && !Object.hasOwn(object, name)) setOwn(object, name, fieldOf(value, element, context));
  }
  return object;
}

function fieldOf(field: CompiledField, element: XmlElement, context: FieldContext): unknown {
  const { source, ancestors, positions } = context;
  const { plan, isList, keyed, fields } = field;
  const limit = isList || keyed ? Infinity : 1;
  const found = plan ? select(plan, element, { ancestors, limit }) : (field.compute?.(element) ?? []);
  const converted = (text: string, node: TreeNode): unknown =>
    convert(field, text, () => ({ source, ...(positions?.get(elementOf(node)) ?? positions?.get(element)) }));
  if (typeof found === "string") return isList ? [converted(found, element)] : converted(found, element);
  if (found.length > 0) field.hasMatched = true;
  if ((keyed || fields) && found.some(isLeaf))
    throw pathError(field.source, 0, `The field "${field.name}" has fields or a key, so it must select elements.`);
  if (keyed) return keyedOf(keyed, found as XmlElement[], context);
  const value = (node: TreeNode): unknown => {
    if (fields) return rowOf(fields, node as XmlElement, context);
    return converted(
      field.as === "xml" ? serializeNode(node) : isList ? stringValueOf(node) : firstTextOf(node, field),
      node,
    );
  };
  return isList ? found.map(value) : found.length > 0 ? value(found[0]) : null;
}

/** The fields of an element that is completely in memory. */
export function rowOf(fields: CompiledField[], element: XmlElement, context: FieldContext): Row {
  const row: Row = {};
  for (const field of fields) setOwn(row, field.name, fieldOf(field, element, context));
  return row;
}
