// Standard output and standard error. Node needs up to 7 ms to set up `process.stdout` or `process.stderr`, so both are
// left untouched where a plain write does the same.
import { once } from "node:events";
import { fstatSync, statSync, writeSync } from "node:fs";
import { codeOf } from "../base/errors.ts";

/** A pipe takes this much without blocking. Anything more goes through the stream, so a server never waits for its log. */
const MAX_DIRECT_ERROR_BYTES = 4096;

type Descriptor = 1 | 2;
type Target = "file" | "pipe" | "other";

const targets: (Target | undefined)[] = [];
let errorBytes = 0;
let isOutputWatched = false;
let isErrorWatched = false;

function findTarget(descriptor: Descriptor): Target {
  try {
    const status = fstatSync(descriptor);
    if (status.isFIFO() || status.isSocket()) return "pipe";
    return status.isFile() || (status.isCharacterDevice() && status.rdev === statSync("/dev/null").rdev)
      ? "file"
      : "other";
  } catch {
    // The stream deals with a closed descriptor, and with a system that has no /dev/null.
    return "other";
  }
}

function targetOf(descriptor: Descriptor): Target {
  targets[descriptor] ??= findTarget(descriptor);
  return targets[descriptor];
}

export const isOutputTerminal = (): boolean => targetOf(1) === "other" && process.stdout.isTTY === true;
export const isErrorTerminal = (): boolean => targetOf(2) === "other" && process.stderr.isTTY === true;

function exitOnOutputError(error: Error): never {
  // A reader that leaves early is not an error, but an earlier error keeps its exit code.
  if (codeOf(error) === "EPIPE") process.exit();
  // An earlier `exit` listener removes the progress bar, so the message gets a line of its own.
  process.once("exit", () => writeError(`pulltag: The output cannot be written: ${error.message}\n`));
  process.exit(1);
}

/** Writes to standard output, respecting backpressure. The bytes may be reused once the promise has settled. */
export function writeOutput(data: string | Uint8Array): Promise<unknown> | undefined {
  if (targetOf(1) === "file") {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    try {
      for (let at = 0; at < bytes.length; ) at += writeSync(1, bytes, at);
    } catch (error) {
      exitOnOutputError(error as Error);
    }
    return undefined;
  }
  const { stdout } = process;
  if (!isOutputWatched) stdout.on("error", exitOnOutputError);
  isOutputWatched = true;
  if (typeof data !== "string") return new Promise((resolve) => stdout.write(data, resolve));
  return stdout.write(data) ? undefined : once(stdout, "drain");
}

/** Writes to standard error. A failure is ignored, since there is nowhere to report it. */
export function writeError(text: string): void {
  let bytes = Buffer.from(text);
  errorBytes += bytes.length;
  if (!isErrorWatched && targetOf(2) !== "other" && errorBytes <= MAX_DIRECT_ERROR_BYTES) {
    try {
      bytes = bytes.subarray(writeSync(2, bytes));
    } catch {
      // A pipe that another process has filled may refuse the write. The stream waits for it.
    }
    if (bytes.length === 0) return;
  }
  if (!isErrorWatched) process.stderr.on("error", () => undefined);
  isErrorWatched = true;
  process.stderr.write(bytes);
}
