type Source = Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown> | URLSearchParams;

/** Reads values of a wanted type from properties or parameters. A missing or senseless one gives the fallback. */
export class ValueParser {
  readonly #source: Source;

  constructor(source: Source = {}) {
    this.#source = source;
  }

  /** The value as it is, or `null`. */
  get(key: string): unknown {
    const source = this.#source;
    if (source instanceof Map || source instanceof URLSearchParams) return source.get(key) ?? null;
    return Object.hasOwn(source, key) ? ((source as Record<string, unknown>)[key] ?? null) : null;
  }

  exists(key: string): boolean {
    return this.get(key) !== null;
  }

  getString<Fallback extends string | null = null>(key: string, fallback = null as Fallback): string | Fallback {
    const value = this.get(key);
    const first = Array.isArray(value) ? value[0] : value;
    return first === null || first === undefined ? fallback : String(first);
  }

  /** A list, every value of a repeated parameter, or a text split at its commas. */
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

  getNumber<Fallback extends number | null = null>(key: string, fallback = null as Fallback): number | Fallback {
    const text = this.getString(key, "").trim();
    return /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : fallback;
  }

  getInt<Fallback extends number | null = null>(key: string, fallback = null as Fallback): number | Fallback {
    const number = this.getNumber(key);
    return number !== null && Number.isSafeInteger(number) ? number : fallback;
  }

  getBoolean<Fallback extends boolean | null = null>(key: string, fallback = null as Fallback): boolean | Fallback {
    const text = this.getString(key, "").trim().toLowerCase();
    return text === "true" ? true : text === "false" ? false : fallback;
  }

  /** A language tag such as `de-CH`. Java's spelling, `de_CH`, is read too. */
  getLocale<Fallback extends string | null = null>(key: string, fallback = null as Fallback): string | Fallback {
    try {
      return Intl.getCanonicalLocales(this.getString(key, "").replaceAll("_", "-"))[0];
    } catch {
      return fallback;
    }
  }
}
