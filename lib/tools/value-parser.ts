type Source = Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown> | URLSearchParams;

/**
 * Reads typed values from properties or request parameters. A missing or invalid value returns the fallback, which is
 * `null` by default.
 *
 * @example
 * new ValueParser(new URLSearchParams("show=20")).getInt("show", 10); // 20
 */
export class ValueParser {
  readonly #source: Source;

  /** Reads from an object, a `Map` or `URLSearchParams`. */
  constructor(source: Source = {}) {
    this.#source = source;
  }

  /** The unconverted value, or `null`. */
  get(key: string): unknown {
    const source = this.#source;
    if (source instanceof Map || source instanceof URLSearchParams) return source.get(key) ?? null;
    return Object.hasOwn(source, key) ? ((source as Record<string, unknown>)[key] ?? null) : null;
  }

  /** Whether the key has a value other than `null` or `undefined`. */
  exists(key: string): boolean {
    return this.get(key) !== null;
  }

  /** The value as a string. For an array, its first item. */
  getString<Fallback extends string | null = null>(key: string, fallback = null as Fallback): string | Fallback {
    const value = this.get(key);
    const first = Array.isArray(value) ? value[0] : value;
    return first === null || first === undefined ? fallback : String(first);
  }

  /** The items of an array, every value of a repeated parameter, or a string split at commas. `null` if missing. */
  getStrings(key: string): string[] | null {
    const repeated = this.#source instanceof URLSearchParams ? this.#source.getAll(key) : [];
    const value = repeated.length > 1 ? repeated : this.get(key);
    if (value === null) return null;
    return Array.isArray(value)
      ? value.map(String)
      : String(value)
          .split(",")
          .map((item) => item.trim());
  }

  /** The value as a finite decimal number. */
  getNumber<Fallback extends number | null = null>(key: string, fallback = null as Fallback): number | Fallback {
    const text = this.getString(key, "").trim();
    return /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : fallback;
  }

  /** The value as a safe integer. A number with a fractional part returns the fallback. */
  getInt<Fallback extends number | null = null>(key: string, fallback = null as Fallback): number | Fallback {
    const number = this.getNumber(key);
    return number !== null && Number.isSafeInteger(number) ? number : fallback;
  }

  /** The value as a boolean. Only "true" and "false" are accepted, in any letter case. */
  getBoolean<Fallback extends boolean | null = null>(key: string, fallback = null as Fallback): boolean | Fallback {
    const text = this.getString(key, "").trim().toLowerCase();
    return text === "true" ? true : text === "false" ? false : fallback;
  }

  /** The value as a language tag such as `de-CH`. Java's form, `de_CH`, is also accepted. */
  getLocale<Fallback extends string | null = null>(key: string, fallback = null as Fallback): string | Fallback {
    try {
      return Intl.getCanonicalLocales(this.getString(key, "").replaceAll("_", "-"))[0];
    } catch {
      return fallback;
    }
  }
}
