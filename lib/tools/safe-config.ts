import { defaultLogger, type Logger } from "../base/logger.ts";
import { ValueParser } from "./value-parser.ts";

export type Properties = Readonly<Record<string, unknown>>;

/**
 * A base for tools that a page must not be able to change: `configure` works once, unless `lockConfig` is `false`.
 * A subclass reads its own properties in `configureValues`.
 */
export class SafeConfig {
  #isLocked = false;
  #isSafe = true;
  #log: Logger = defaultLogger;

  configure(properties: Properties = {}): void {
    if (this.#isLocked) return;
    const values = new ValueParser(properties);
    this.#log = (values.get("log") as Logger | null) ?? this.#log;
    this.#isSafe = values.getBoolean("safeMode", this.#isSafe);
    this.configureValues(values);
    this.#isLocked = values.getBoolean("lockConfig", true);
  }

  isConfigLocked(): boolean {
    return this.#isLocked;
  }

  isSafeMode(): boolean {
    return this.#isSafe;
  }

  getLog(): Logger {
    return this.#log;
  }

  protected configureValues(_values: ValueParser): void {}
}

/** A `SafeConfig` with a `locale` property. */
export class LocaleConfig extends SafeConfig {
  #locale: string | null = null;

  /** A language tag for `Intl`; by default the runtime's. */
  getLocale(): string {
    return this.#locale ?? new Intl.DateTimeFormat().resolvedOptions().locale;
  }

  protected override configureValues(values: ValueParser): void {
    this.#locale = values.getLocale("locale");
  }
}

/** A `LocaleConfig` with a `format` property. */
export class FormatConfig extends LocaleConfig {
  #format = "default";

  getFormat(): string {
    return this.#format;
  }

  protected override configureValues(values: ValueParser): void {
    super.configureValues(values);
    this.#format = values.getString("format", this.#format);
  }
}
