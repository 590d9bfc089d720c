import type { ParsedForm } from "./form-body.ts";

const BRACKETED_NAME = /^[^[\]]+(\[[^[\]]*\])+$/;

const isIndex = (key: string): boolean => /^(0|[1-9]\d*)$/.test(key);
const isContainer = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !(value instanceof Blob);

/** The parser turns a list into an object with indexes as keys once it also has a named member. */
const itemsOf = (value: Record<string, unknown>): unknown[] =>
  Object.keys(value).flatMap((key) => (isIndex(key) ? [value[key]] : []));

/** The values that were posted under the name of `value` itself. */
function textsOf(value: unknown): string[] {
  const items = isContainer(value) && Object.hasOwn(value, "0") ? itemsOf(value) : [value];
  return items.filter((item) => item !== undefined && typeof item !== "object").map(String);
}

/** What `[key]` selects in a value, or `undefined` if the parser has lost that information. */
function childrenOf(value: unknown, key: string): unknown[] | undefined {
  if (!isContainer(value)) return [];
  if (key === "") return itemsOf(value);
  if (isIndex(key)) {
    if (Object.hasOwn(value, key)) return [value[key]];
    // The parser removes gaps: `a[2]=x` alone becomes ["x"]. An index past the end is the only sign of that.
    if (Array.isArray(value)) return undefined;
  }
  // Past its depth limit, the parser keeps the rest of a name as one key.
  if (Object.keys(value).some((other) => other.startsWith(`[${key}]`))) return undefined;
  // `a=1&a[b]=2` gives ["1", { b: "2" }].
  const holders = [...(textsOf(value).length > 0 ? itemsOf(value) : []), ...(Array.isArray(value) ? [] : [value])];
  return holders.flatMap((holder) => (isContainer(holder) && Object.hasOwn(holder, key) ? [holder[key]] : []));
}

/** A form whose field names the host's parser has turned into arrays and objects, as `qs` does for Express. */
export class NestedForm {
  private constructor(private readonly body: Readonly<Record<string, unknown>>) {}

  /** Returns `undefined` if the form's names are still as they were submitted, or if the body was JSON. */
  static from(form: ParsedForm | undefined, { headers }: Request): NestedForm | undefined {
    if (!isContainer(form) || Symbol.iterator in form || /json/i.test(headers.get("content-type") ?? ""))
      return undefined;
    const keepsBrackets = Object.keys(form).some((name) => BRACKETED_NAME.test(name));
    return keepsBrackets ? undefined : new NestedForm(form);
  }

  /** The values of a field such as `t[]` or `a[0][b]`, or `undefined` if they cannot be recovered. */
  valuesOf(name: string): string[] | undefined {
    const root = /[^[\]]+/.exec(name)?.[0];
    if (root === undefined || !Object.hasOwn(this.body, root)) return [];
    if (name === root) return textsOf(this.body[root]);
    // The parser drops parts of a name such as `a[b]c`.
    if (!BRACKETED_NAME.test(name)) return undefined;
    let found = [this.body[root]];
    for (const key of name.slice(root.length + 1, -1).split("][")) {
      const children = found.map((value) => childrenOf(value, key));
      if (children.includes(undefined)) return undefined;
      found = children.flat();
    }
    return found.flatMap(textsOf);
  }
}
