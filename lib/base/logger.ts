import { XmlError } from "./errors.ts";

/** The logger that an application supplies. `console` and pino loggers can be used directly. */
export interface Logger {
  /** Logs a detail that is useful for debugging. */
  debug(message: string): void;
  /** Logs a message about normal operation. */
  info(message: string): void;
  /** Logs a warning. `error` is the value that was thrown or reported, with its stack, if there is one. */
  warn(message: string, error?: unknown): void;
  /** Logs an error. `error` is the value that was thrown or reported, with its stack, if there is one. */
  error(message: string, error?: unknown): void;
}

/** The stack of the innermost error that pulltag did not create, preceded by a newline, or `""`. */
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
