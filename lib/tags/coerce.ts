// How expressions and the `c` tags read a value as another type, after JSP's rules.
import { Raw } from "../render/fragment.ts";
import { XmlTool } from "../tools/xml-tool.ts";
import { XmlElement } from "../tree/element.ts";

/** Where a plain value is needed, XML counts as its text. */
export function plain(value: unknown): unknown {
  if (value instanceof Raw) return value.toString();
  if (value instanceof XmlTool) return value.getText() ?? "";
  return value instanceof XmlElement ? value.text.trim() : (value ?? null);
}

/** Of strings, only "true" is true. An element is true by being there, unless its text is "false". */
export function toBoolean(value: unknown): boolean {
  if (value instanceof XmlTool || value instanceof XmlElement) return plain(value) !== "false";
  if (value instanceof Raw) return toBoolean(plain(value));
  return typeof value === "string" ? value.toLowerCase() === "true" : Boolean(value);
}

export function isEmpty(value: unknown): boolean {
  if (value === null || value === undefined) return true;
  if (typeof value === "string" || Array.isArray(value)) return value.length === 0;
  if (value instanceof Map || value instanceof Set) return value.size === 0;
  if (value instanceof XmlTool) return value.isEmpty();
  if (value instanceof Raw) return value.markup === "";
  return isPlainObject(value) && Object.keys(value).length === 0;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null || Symbol.iterator in value || Symbol.asyncIterator in value)
    return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** A value's text as far as it can be a file name by itself. Other objects are costly to print, or cannot be. */
export function nameText(value: unknown): string {
  const isName = value instanceof URL || value instanceof Raw || !["object", "function"].includes(typeof value);
  return isName ? String(value ?? "") : "";
}
