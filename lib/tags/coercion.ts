// How expressions and the `c` tags convert values between types, following JSP's rules.
import { isPlainObject } from "../base/objects.ts";
import { Raw } from "../render/fragment.ts";
import { XmlTool } from "../tools/xml-tool.ts";
import { XmlElement } from "../tree/element.ts";

/** Where a plain value is needed, XML counts as its text. */
export function plainValue(value: unknown): unknown {
  if (value instanceof Raw) return value.toString();
  if (value instanceof XmlTool) return value.getText() ?? "";
  return value instanceof XmlElement ? value.text.trim() : (value ?? null);
}

/** The only true string is "true". An element is true unless its text is "false". */
export function toBoolean(value: unknown): boolean {
  if (value instanceof XmlTool || value instanceof XmlElement) return plainValue(value) !== "false";
  if (value instanceof Raw) return toBoolean(plainValue(value));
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
