import { unicodeEscape } from "../base/characters.ts";
import { codeOf, reasonFor, XmlError } from "../base/errors.ts";
import { foreignStack, type Logger } from "../base/logger.ts";
import { asFlag } from "./flag-names.ts";
import { clearProgress } from "./progress.ts";
import { isOutputTerminal, writeError, writeOutput } from "./standard-streams.ts";

const CONTROLS = /[\0-\x08\v-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const MAX_WARNINGS = 100;

/** Escapes control characters in JSON-compatible form, so that a file cannot send escape sequences to the terminal. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, unicodeEscape);
}

/** Writes data to standard output, respecting backpressure. The bytes may be reused once the promise has settled. */
export function print(data: string | Uint8Array): Promise<unknown> | undefined {
  return writeOutput(isOutputTerminal() ? escapeControls(Buffer.from(data).toString()) : data);
}

export function note(text: string): void {
  clearProgress();
  writeError(`${escapeControls(text)}\n`);
}

function describe(error: XmlError): string {
  return new XmlError(error.code, reasonFor(error, asFlag), error).message;
}

export function report(error: unknown): void {
  note(error instanceof XmlError ? describe(error) : `pulltag: ${(error as Error)?.stack ?? error}`);
}

let warnings = 0;

export function warn(warning: XmlError): void {
  if (++warnings <= MAX_WARNINGS || warning.code === "NO_MATCH")
    note(`${warning.code === "ONE_THREAD" ? "note" : "warning"}: ${describe(warning)}`);
  else if (warnings === MAX_WARNINGS + 1)
    process.once("exit", () => note(`warning: ${warnings} in all; the first ${MAX_WARNINGS} are shown.`));
}

const givenAdvice = new Set<string>();

export function advise(advice: string): void {
  if (givenAdvice.size < givenAdvice.add(advice).size) note(`note: ${advice}`);
}

export const terminalLogger: Logger = {
  debug(): void {},
  info: note,
  warn: note,
  error: (message, error) => note(message + foreignStack(error)),
};

export function usageError(reason: string): XmlError {
  return new XmlError("BAD_CALL", reason, { source: "pulltag" });
}

/** An invalid path is a usage error only if it is a command-line argument. In a page it is invalid input. */
export function exitCodeOf(error: unknown, takesPath = false): number {
  return codeOf(error) === "BAD_CALL" || (takesPath && codeOf(error) === "BAD_PATH") ? 2 : 1;
}

let beforeExit: (() => Promise<unknown>) | undefined;

/** Sets what the first Ctrl-C waits for. */
export function onInterrupt(finish: () => Promise<unknown>): void {
  beforeExit = finish;
}

/** Turns signals into an exit, so that `exit` listeners can remove partly written files. */
export function watchSignals(): void {
  for (const [signal, code] of [
    ["SIGINT", 130],
    ["SIGTERM", 143],
    ["SIGHUP", 129],
  ] as const) {
    process.on(signal, () => {
      const finish = beforeExit?.() ?? Promise.resolve();
      beforeExit = undefined;
      void finish.finally(() => process.exit(code));
    });
  }
}
