import { XmlError } from "./errors.ts";

/** What a host supplies for logging. `console` and pino fit as they are. */
export interface Logger {
  debug(message: string): void;
  info(message: string): void;
  /** `error` is what was thrown or reported, with its stack, if there is one. */
  warn(message: string, error?: unknown): void;
  error(message: string, error?: unknown): void;
}

/** The stack of the innermost error that pulltag did not make itself, on a new line, or `""`. */
export function foreignStack(error: unknown): string {
  if (error instanceof XmlError) return error.code === "EXPRESSION" ? foreignStack(error.cause) : "";
  return error instanceof Error && error.stack ? `\n${error.stack}` : "";
}

/** Sends warnings and errors to the console, and drops the rest. */
export const defaultLogger: Logger = {
  debug(): void {},
  info(): void {},
  warn: (message) => console.warn(message),
  error: (message, error) => console.error(message + foreignStack(error)),
};
