// Passes configured properties to a tool's setters.
import { capitalize } from "../base/strings.ts";
import { SafeConfig } from "./safe-config.ts";
import { ValueParser } from "./value-parser.ts";
import { XmlTool } from "./xml-tool.ts";

type Tool = Record<string, unknown>;
type Setter = (value: unknown) => void;

/** Properties that Velocity Tools defines as booleans for every tool. */
const STANDARD_BOOLEANS = ["safeMode", "lockConfig"];

function setterOf(tool: Tool, name: string): Setter | undefined {
  for (let holder = tool; holder !== Object.prototype && holder; holder = Object.getPrototypeOf(holder)) {
    if (Object.getOwnPropertyDescriptor(holder, name)?.set) return (value) => Reflect.set(tool, name, value);
  }
  const method = tool[`set${capitalize(name)}`];
  // A property named "root" is not an XmlTool's root node.
  if (typeof method !== "function" || method === XmlTool.prototype.setRoot) return undefined;
  return (value) => method.call(tool, value);
}

/** `isName()` or `getName()`. The built-in `isSafeMode` does not count, since only `configure` changes it. */
function getterOf(tool: Tool, prefix: "is" | "get", name: string): (() => unknown) | undefined {
  const method = tool[prefix + capitalize(name)];
  const isBuiltIn = method === SafeConfig.prototype.isSafeMode || method === XmlTool.prototype.isSafeMode;
  if (typeof method !== "function" || isBuiltIn) return undefined;
  return () => method.call(tool);
}

/** A property's current value, or `undefined` if the tool does not expose it. */
function currentValue(tool: Tool, name: string): unknown {
  try {
    const getter = getterOf(tool, "is", name) ?? getterOf(tool, "get", name);
    const value = getter ? getter() : tool[name];
    return typeof value === "function" ? undefined : (value ?? undefined);
  } catch {
    // A getter may fail until the tool is configured.
    return undefined;
  }
}

function accepts(set: Setter, value: unknown): boolean {
  try {
    set(value);
    return true;
  } catch {
    return false;
  }
}

/**
 * Tries the string first, so that a setter that parses it keeps working. The boolean is tried only if the result is
 * wrong.
 */
function setBoolean(set: Setter, read: () => unknown, text: string, wanted: boolean): void {
  // A value that cannot be read is assumed to be the text, which is truthy.
  if (accepts(set, text) && (read() ?? true) === wanted) return;
  if (accepts(set, wanted) && (read() ?? wanted) === wanted) return;
  // The boolean did not help. Restore the result of the text, or let the setter throw its error.
  set(text);
}

/** Calls the setter of a property, if the tool has one. "true" and "false" are converted for a boolean property. */
export function setProperty(tool: Tool, name: string, value: unknown): void {
  const set = setterOf(tool, name);
  if (!set) return;
  const wanted = typeof value === "string" ? new ValueParser({ value }).getBoolean("value") : null;
  const read = (): unknown => currentValue(tool, name);
  if (
    wanted !== null &&
    (STANDARD_BOOLEANS.includes(name) || getterOf(tool, "is", name) || typeof read() === "boolean")
  )
    setBoolean(set, read, value as string, wanted);
  else set(value);
}
