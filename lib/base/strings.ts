/** V8 represents substrings of this length or more as views, which keep the whole parent string in memory. */
const MIN_SLICED_LENGTH = 13;

/** Copies `text`, so that the chunk it was sliced from can be garbage collected. */
export function detach(text: string): string {
  return text.length < MIN_SLICED_LENGTH ? text : ` ${text}`.slice(1);
}

const NOT_BLANK = /[^ \t\r\n]/;

/** Whether `text` contains only XML whitespace. */
export function isBlank(text: string): boolean {
  return !(text.charCodeAt(0) > 32 || NOT_BLANK.test(text));
}

/** Creates an object for untrusted keys: `constructor` and `__proto__` are ordinary keys in it. */
export function dictionary<T>(): Record<string, T> {
  // Unlike Object.create(null), this keeps V8's fast layout for properties.
  return Object.setPrototypeOf({}, null);
}

/** Sets an own property on a plain object, even if the key is `__proto__`. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

export function capitalize(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** Caches the results of `compute`. The cache is cleared when it reaches `size` entries. */
export function memoize<T>(size: number, compute: (key: string) => T): (key: string) => T {
  const results = new Map<string, T>();
  return (key) => {
    let result = results.get(key);
    if (result === undefined) {
      if (results.size >= size) results.clear();
      result = compute(key);
      results.set(key, result);
    }
    return result;
  };
}
