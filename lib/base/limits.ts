import { XmlError } from "./errors.ts";
import { type Explanation, explain } from "./explanation.ts";

/**
 * Limits on the memory and work that a document can demand. Exceeding one throws an error with the code `"LIMIT"`. Set
 * a limit to `Infinity` to disable it.
 *
 * @example
 * records("feed.xml", "item", { limits: { depth: 50, bytes: 10_000_000 } });
 */
export interface Limits {
  /** The maximum nesting depth of elements. Default: 1,000. */
  depth: number;
  /** The maximum number of attributes on one element. Default: 10,000. */
  attributes: number;
  /** The maximum number of characters in one text node, value, name or comment. Default: 64M. */
  token: number;
  /** The maximum number of characters in one element that is loaded into memory. Default: 64M. */
  record: number;
  /** How much text entities may add after the first 1M characters, as a multiple of the input size. Default: 10. */
  entityGrowth: number;
  /** The maximum size of the input in bytes, counted after decompression. Default: unlimited. */
  bytes: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  depth: 1000,
  attributes: 10_000,
  token: 64 * 2 ** 20,
  record: 64 * 2 ** 20,
  entityGrowth: 10,
  bytes: Infinity,
};

const LIMIT_MESSAGES: Record<keyof Limits, (max: number) => string> = {
  depth: (max) => `Elements are nested more than ${max} deep`,
  attributes: (max) => `An element has more than ${max} attributes`,
  token: (max) => `A text node, value, name or comment is longer than ${max} characters`,
  record: (max) => `An element that must be loaded into memory is longer than ${max} characters`,
  entityGrowth: (max) => `Entities expand to more than ${max} times the size of the input`,
  bytes: (max) => `The input is larger than ${max} bytes`,
};

export function resolveLimits(given: Partial<Limits> | undefined): Readonly<Limits> {
  if (!given) return DEFAULT_LIMITS;
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(limits, name)) {
      throw new XmlError("BAD_CALL", `Unknown limit "${name}". The limits are ${Object.keys(limits).join(", ")}.`);
    }
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value >= 0)) {
      throw new XmlError("BAD_CALL", `limits.${name} must be a number, 0 or more.`);
    }
    limits[name as keyof Limits] = value;
  }
  return limits;
}

/** Explains that the input exceeds a limit. */
export function limitReason(name: keyof Limits, limits: Limits): Explanation {
  const problem = LIMIT_MESSAGES[name](limits[name]);
  return explain(problem, { lead: "if you trust the input, raise", option: `limits.${name}` });
}
