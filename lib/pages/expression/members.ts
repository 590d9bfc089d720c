import { capitalize } from "../../base/strings.ts";
import { SafeConfig } from "../../tools/safe-config.ts";

type Method = (...args: unknown[]) => unknown;

const INTERNAL_NAME = /^(constructor|prototype|__\w+__)$/;
const RECONFIGURES = /^(configure|init$|set[A-Z])/;

/** Reads a property, unless it leads to a prototype or constructor. Own properties with such names are allowed. */
function readProperty(target: unknown, key: string): unknown {
  if (typeof target === "function") return undefined;
  const object = Object(target);
  return INTERNAL_NAME.test(key) && !Object.hasOwn(object, key) ? undefined : object[key];
}

/** A method that a page may call. One that would reconfigure a safe tool does nothing. */
export function methodOf(target: unknown, name: string): Method | undefined {
  const method = INTERNAL_NAME.test(name) ? undefined : readProperty(target, name);
  if (typeof method !== "function") return undefined;
  return target instanceof SafeConfig && RECONFIGURES.test(name) ? () => null : (method as Method);
}

/** `a.b` tries the property (but not a method), `getB()`, `get("b")` and `isB()`. */
export function memberOf(target: unknown, key: unknown): unknown {
  const name = String(key);
  const value = readProperty(target, name);
  if (value !== undefined && typeof value !== "function") return value;
  const getter = methodOf(target, `get${capitalize(name)}`);
  if (getter && name !== "") return getter.call(target);
  const found = methodOf(target, "get")?.call(target, key);
  if (found !== undefined) return found;
  return (methodOf(target, `is${capitalize(name)}`) ?? methodOf(target, /^(has|is)[A-Z]/.test(name) ? name : ""))?.call(
    target,
  );
}
