import { capitalize } from "../../base/strings.ts";
import { SafeConfig } from "../../tools/safe-config.ts";

type Method = (...args: unknown[]) => unknown;

const MACHINERY = /^(constructor|prototype|__\w+__)$/;
const RECONFIGURES = /^(configure|init$|set[A-Z])/;

/** A property, unless it leads to prototypes or constructors. Data that happens to have such a name is reached. */
function reach(target: unknown, key: string): unknown {
  if (typeof target === "function") return undefined;
  const object = Object(target);
  return MACHINERY.test(key) && !Object.hasOwn(object, key) ? undefined : object[key];
}

/** A method that a page may call. One that would reconfigure a safe tool does nothing. */
export function methodOf(target: unknown, name: string): Method | undefined {
  const method = MACHINERY.test(name) ? undefined : reach(target, name);
  if (typeof method !== "function") return undefined;
  return target instanceof SafeConfig && RECONFIGURES.test(name) ? () => null : (method as Method);
}

/** `a.b` tries the property (but not a method), `getB()`, `get("b")` and `isB()`. */
export function memberOf(target: unknown, key: unknown): unknown {
  const name = String(key);
  const value = reach(target, name);
  if (value !== undefined && typeof value !== "function") return value;
  const getter = methodOf(target, `get${capitalize(name)}`);
  if (getter && name !== "") return getter.call(target);
  const found = methodOf(target, "get")?.call(target, key);
  if (found !== undefined) return found;
  return (methodOf(target, `is${capitalize(name)}`) ?? methodOf(target, /^(has|is)[A-Z]/.test(name) ? name : ""))?.call(
    target,
  );
}
