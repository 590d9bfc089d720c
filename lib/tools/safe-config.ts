import { defaultLogger, type Logger } from "../base/logger.ts";
import { ValueParser } from "./value-parser.ts";

/** A tool's configuration, as passed to `configure`. */
export type Properties = Readonly<Record<string, unknown>>;

/**
 * A base class for tools that a page must not be able to reconfigure. `configure` works only once, unless `lockConfig`
 * is `false`. A subclass reads its own properties in `configureValues`.
 *
 * @example
 * class GreetingTool extends SafeConfig {
 *   greeting = "Hello";
 *   protected override configureValues(values: ValueParser) {
 *     this.greeting = values.getString("greeting", this.greeting);
 *   }
 * }
 */
export class SafeConfig {
  #isLocked = false;
  #isSafe = true;
  #log: Logger = defaultLogger;

  /**
   * Applies `log`, `safeMode`, `lockConfig` and the subclass's properties. Does nothing once the configuration is
   * locked.
   */
  configure(properties: Properties = {}): void {
    if (this.#isLocked) return;
    const values = new ValueParser(properties);
    this.#log = (values.get("log") as Logger | null) ?? this.#log;
    this.#isSafe = values.getBoolean("safeMode", this.#isSafe);
    this.configureValues(values);
    this.#isLocked = values.getBoolean("lockConfig", true);
  }

  /** Whether further calls to `configure` are ignored. */
  isConfigLocked(): boolean {
    return this.#isLocked;
  }

  /** The `safeMode` property. Default `true`. */
  isSafeMode(): boolean {
    return this.#isSafe;
  }

  /** The logger from the `log` property. By default, warnings and errors go to the console. */
  getLog(): Logger {
    return this.#log;
  }

  /** Override this to read your own properties. `configure` calls it before locking the configuration. */
  protected configureValues(_values: ValueParser): void {}
}

/** A `SafeConfig` with a `locale` property. */
export class LocaleConfig extends SafeConfig {
  #locale: string | null = null;

  /** The `locale` property as a language tag for `Intl`. Default: the runtime's locale. */
  getLocale(): string {
    return this.#locale ?? new Intl.DateTimeFormat().resolvedOptions().locale;
  }

  /** Reads the `locale` property. An override must call `super.configureValues(values)`. */
  protected override configureValues(values: ValueParser): void {
    this.#locale = values.getLocale("locale");
  }
}

/** A `LocaleConfig` with a `format` property. */
export class FormatConfig extends LocaleConfig {
  #format = "default";

  /** The `format` property. Default `"default"`. */
  getFormat(): string {
    return this.#format;
  }

  /** Reads the `format` and `locale` properties. An override must call `super.configureValues(values)`. */
  protected override configureValues(values: ValueParser): void {
    super.configureValues(values);
    this.#format = values.getString("format", this.#format);
  }
}
