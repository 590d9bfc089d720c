import { XmlElement } from "../tree/element.ts";

/** Returns the same text as `JSON.stringify` does for a record, but uses a stack instead of recursion. */
function deepJson(record: object): string {
  const stringifyScalar = (value: unknown): object | string =>
    typeof value === "object" && value !== null ? value : JSON.stringify(value);
  const stack = [stringifyScalar(record)];
  let json = "";
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next === "string") {
      json += next;
      continue;
    }
    const isArray = Array.isArray(next);
    const members = Object.entries(
      next instanceof XmlElement ? { name: next.name, attributes: next.attributes, content: next.content } : next,
    );
    json += isArray ? "[" : "{";
    stack.push(isArray ? "]" : "}");
    for (let at = members.length - 1; at >= 0; at--) {
      const [key, value] = members[at];
      stack.push(stringifyScalar(value), (at > 0 ? "," : "") + (isArray ? "" : `${JSON.stringify(key)}:`));
    }
  }
  return json;
}

/** A record as JSON, however deeply it is nested. */
export function jsonOf(record: object): string {
  try {
    return JSON.stringify(record);
  } catch (error) {
    if (error instanceof RangeError) return deepJson(record);
    throw error;
  }
}
