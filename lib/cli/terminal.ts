import { once } from "node:events";
import { unicodeEscape } from "../base/characters.ts";
import { codeOf, XmlError } from "../base/errors.ts";
import type { Logger } from "../base/logger.ts";
import { clearProgress } from "./progress.ts";

const CONTROLS = /[\0-\x08\v-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const MOST_WARNINGS = 100;

/** The library names its options; at the command line they are flags. */
const AS_FLAGS: [RegExp, string][] = [
  [/(read with|use) mode "(\w+)"/g, "$1 --mode $2"],
  [/the "encoding" option/g, "--encoding"],
  [/limits\.entityGrowth/g, "--limit-entity-growth"],
  [/limits\.(\w+)/g, "--limit-$1"],
  [/Turn ignoreDTD off/g, "Leave out --ignore-dtd"],
  [/set baseUrl or resolveEntity|pass resolveEntity/g, "use --base-url"],
  [/set ignoreDTD/g, "use --ignore-dtd"],
  [/Set xmlns to false/g, "Use --no-xmlns"],
  [/ in "variables"/g, "; give it one with --var"],
];

/** Spells control characters out, in a form that JSON also reads, so that a file cannot command the terminal. */
export function visible(text: string): string {
  return text.replace(CONTROLS, unicodeEscape);
}

/** Writes data to standard output, and waits while that is full. Bytes may be used again once this has settled. */
export function print(data: string | Uint8Array): Promise<unknown> | undefined {
  const { stdout } = process;
  const shown = stdout.isTTY ? visible(Buffer.from(data).toString()) : data;
  if (typeof shown !== "string") return new Promise((resolve) => stdout.write(shown, resolve));
  return stdout.write(shown) ? undefined : once(stdout, "drain");
}

export function note(text: string): void {
  clearProgress();
  process.stderr.write(`${visible(text)}\n`);
}

function describe(error: XmlError): string {
  const reason = AS_FLAGS.reduce((text, [pattern, flag]) => text.replace(pattern, flag), error.reason);
  return new XmlError(error.code, reason, error).message;
}

export function report(error: unknown): void {
  note(error instanceof XmlError ? describe(error) : `pulltag: ${(error as Error)?.stack ?? error}`);
}

let warnings = 0;

export function warn(warning: XmlError): void {
  if (++warnings <= MOST_WARNINGS || warning.code === "NO_MATCH")
    note(`${warning.code === "ONE_THREAD" ? "note" : "warning"}: ${describe(warning)}`);
  else if (warnings === MOST_WARNINGS + 1)
    process.once("exit", () => note(`warning: ${warnings} in all; the first ${MOST_WARNINGS} are shown.`));
}

export const terminalLogger: Logger = { debug(): void {}, info: note, warn: note, error: note };

export function wrongCall(reason: string): XmlError {
  return new XmlError("BAD_CALL", reason, { source: "pulltag" });
}

export function exitCodeOf(error: unknown): number {
  return codeOf(error) === "BAD_CALL" ||
    (codeOf(error) === "BAD_PATH" && /^(path|field)/.test((error as XmlError).source))
    ? 2
    : 1;
}

let beforeExit: (() => Promise<unknown>) | undefined;

/** Sets what the first Ctrl-C waits for. */
export function onInterrupt(finish: () => Promise<unknown>): void {
  beforeExit = finish;
}

/** A signal becomes an exit, so that listeners for that can remove a half-written file. */
export function watchProcess(): void {
  process.stdout.on("error", (error) => {
    if (codeOf(error) !== "EPIPE") note(`pulltag: The output cannot be written: ${error.message}`);
    process.exit(codeOf(error) === "EPIPE" ? 0 : 1);
  });
  process.stderr.on("error", () => undefined);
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
