import { XmlError } from "../base/errors.ts";
import { PlainObjects } from "./plain-object.ts";
import { type ShapeListener, ShapeTracker } from "./plain-shapes.ts";

/** The options of `records` for reading records as plain objects. */
export interface PlainOptions<Lists extends string = string> {
  /** Returns each record as a plain object, so that you do not have to list its fields. */
  plain: true;
  /** The names of elements, as written, that are always arrays, even where they occur once. */
  lists?: readonly Lists[];
}

/** The options that decide what a record is, before they are checked. */
export interface UncheckedOptions {
  plain?: boolean;
  lists?: readonly string[];
  fields?: unknown;
}

/** @internal Throws if the options are invalid or incompatible. */
export function checkPlain({ plain, lists, fields }: UncheckedOptions): void {
  const invalid = (reason: string): XmlError => new XmlError("BAD_CALL", reason);
  if (plain !== undefined && typeof plain !== "boolean") throw invalid("plain must be true or false.");
  if (plain && fields !== undefined)
    throw invalid("The options plain and fields cannot be combined. Use only one of them.");
  if (lists === undefined) return;
  if (!plain) throw invalid('The option lists requires plain: true. In fields, write a list as ["author"].');
  if (!Array.isArray(lists) || !lists.every((name) => typeof name === "string"))
    throw invalid('lists must be an array of element names, such as ["author"].');
}

/** @internal Creates the converter for one run, if `plain` is set. */
export function plainObjectsFor({ plain, lists }: UncheckedOptions, listener: ShapeListener): PlainObjects | undefined {
  return plain ? new PlainObjects(new Set(lists), new ShapeTracker(listener)) : undefined;
}
