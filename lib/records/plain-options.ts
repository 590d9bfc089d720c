import { XmlError } from "../base/errors.ts";
import { PlainObjects } from "./plain-object.ts";
import { type ShapeListener, ShapeTracker } from "./plain-shapes.ts";

export interface PlainOptions<Lists extends string = string> {
  /** Gives each record as an ordinary object, with no list of fields. */
  plain: true;
  /** The element names, as written, that are arrays even where they occur once. */
  lists?: readonly Lists[];
}

/** The options that decide what a record is, before they are checked. */
export interface UncheckedOptions {
  plain?: boolean;
  lists?: readonly string[];
  fields?: unknown;
}

/** @internal Throws if the options do not go together. */
export function checkPlain({ plain, lists, fields }: UncheckedOptions): void {
  const refuse = (reason: string): XmlError => new XmlError("BAD_CALL", reason);
  if (plain !== undefined && typeof plain !== "boolean") throw refuse("plain must be true or false.");
  if (plain && fields !== undefined)
    throw refuse("plain gives whole records, so it cannot have fields. Use one of them.");
  if (lists === undefined) return;
  if (!plain) throw refuse('lists goes with plain: true. In fields, write a list as ["author"].');
  if (!Array.isArray(lists) || !lists.every((name) => typeof name === "string"))
    throw refuse('lists must be an array of element names, such as ["author"].');
}

/** @internal What makes the objects of one run, if the options ask for them. */
export function plainObjectsFor({ plain, lists }: UncheckedOptions, listener: ShapeListener): PlainObjects | undefined {
  return plain ? new PlainObjects(new Set(lists), new ShapeTracker(listener)) : undefined;
}
