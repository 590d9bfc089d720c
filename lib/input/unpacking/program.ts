// The only module that runs other programs. They get no shell, and no terminal on standard input to prompt on.

import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { accessSync, constants, statSync, writeSync } from "node:fs";
import type { Socket } from "node:net";
import { delimiter, isAbsolute, join } from "node:path";
import { codeOf, messageOf } from "../../base/errors.ts";
import type { PullBytes } from "../compression.ts";

const OPTION_VARIABLES = new Set(["BZIP2", "BZIP", "LBZIP2", "XZ_OPT", "XZ_DEFAULTS"]);
const MAX_STDERR_LENGTH = 2000;
const MAX_READ_AHEAD = 1024 * 1024;

/** The path of the first of these programs that is installed. Relative entries of the PATH are ignored. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  const ending = process.platform === "win32" ? ".exe" : "";
  return names.flatMap((name) => folders.map((folder) => join(folder, name + ending))).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function spawnOptions() {
  const kept = Object.entries(process.env).filter(([name]) => !OPTION_VARIABLES.has(name.toUpperCase()));
  // Arguments are passed as UTF-8, and older versions of 7-Zip read them in the locale's encoding.
  const locale = process.platform === "linux" ? { LC_ALL: "C.UTF-8" } : {};
  return { env: { ...Object.fromEntries(kept), ...locale }, windowsHide: true };
}

/** A program failed. The message is for people to read, and must not be parsed. */
export class ProgramFailure extends Error {
  constructor(
    detail: string,
    /** The exit status, or `null` if the program did not start or was killed. In that case the data may be valid. */
    readonly status: number | null,
  ) {
    super(detail);
  }
}

function failureOf(stderr: string, status: number | null, signal: string | null): ProgramFailure {
  const lines = stderr.split("\n").map((line) => line.replace(/[\p{Cc}\s]+/gu, " ").trim());
  const detail = lines.find(Boolean)?.slice(0, 200) ?? `exit status ${status}`;
  return new ProgramFailure(signal ? `ended by ${signal}` : detail, status);
}

/** Runs a program to completion and returns its output, which must not be larger than `maxBytes`. */
export function runSync(path: string, args: readonly string[], maxBytes: number): Uint8Array {
  const { error, status, signal, stdout } = spawnSync(path, args, {
    ...spawnOptions(),
    stdio: ["ignore", "pipe", "ignore"],
    maxBuffer: maxBytes + 1,
    killSignal: "SIGKILL",
  });
  if (error) throw new ProgramFailure(messageOf(error), null);
  if (status !== 0) throw failureOf("", status, signal);
  return stdout;
}

const running = new Set<ChildProcess>();

function killAll(): void {
  for (const child of running) child.kill("SIGKILL");
}

/** The descriptor of a pipe, on runtimes where it is known to be non-blocking. */
function descriptorOf(pipe: Socket): number | undefined {
  const descriptor = (pipe as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  return descriptor < 0 || process.versions.bun || process.versions.deno ? undefined : descriptor;
}

/** A running program. It keeps this process alive only while a `read` is waiting. */
export class Program {
  private readonly child: ChildProcess;
  private readonly ready: Uint8Array[] = [];
  private readyBytes = 0;
  private outcome: "running" | "succeeded" | ProgramFailure = "running";
  private inputFailure: { error: unknown } | undefined;
  private isFeeding = false;
  private isClosed = false;
  private wakeReader: (() => void) | undefined;
  private retryWrite: (() => void) | undefined;

  /** `pull` supplies its standard input, if it has any. */
  constructor(path: string, args: readonly string[], pull?: PullBytes) {
    try {
      this.child = spawn(path, args, { ...spawnOptions(), stdio: [pull ? "pipe" : "ignore", "pipe", "pipe"] });
    } catch (error) {
      throw new ProgramFailure(messageOf(error), null);
    }
    const { child } = this;
    if (running.size === 0) process.on("exit", killAll);
    running.add(child);
    let stderr = "";
    child.on("error", (error) => this.finish(new ProgramFailure(messageOf(error), null)));
    child.on("close", (status, signal) => this.finish(status === 0 ? "succeeded" : failureOf(stderr, status, signal)));
    // A program may stop reading. Its exit status says whether that is an error.
    child.stdin?.on("error", () => {});
    child.stderr?.on("error", () => {});
    child.stdout?.on("error", (error) => this.finish(new ProgramFailure(messageOf(error), null)));
    child.stderr?.on("data", (bytes: Buffer) => {
      stderr += bytes.toString("utf8", 0, Math.max(0, MAX_STDERR_LENGTH - stderr.length));
    });
    child.stdout?.on("data", (bytes: Buffer) => {
      this.ready.push(bytes);
      this.readyBytes += bytes.length;
      if (this.readyBytes >= MAX_READ_AHEAD) child.stdout?.pause();
      this.retryWrite?.();
      this.wakeReader?.();
    });
    this.keepProcessAlive(false);
    if (pull && child.stdin) void this.feed(child.stdin as Socket, pull);
  }

  /** The next output, or `null` at the end. A `ProgramFailure`, or an error from `pull`, follows all the output. */
  async read(): Promise<Uint8Array | null> {
    while (!this.isClosed) {
      const bytes = this.ready.shift();
      this.readyBytes -= bytes?.length ?? 0;
      if (this.readyBytes < MAX_READ_AHEAD) this.child.stdout?.resume();
      if (bytes) return bytes;
      if (this.outcome === "running" || (this.outcome === "succeeded" && this.isFeeding)) await this.waitForChange();
      else if (this.inputFailure) throw this.inputFailure.error;
      else if (this.outcome === "succeeded") break;
      else throw this.outcome;
    }
    return null;
  }

  /** Kills the program. It may be called at any time, and more than once. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.ready.length = 0;
    if (this.child.pid !== undefined) this.child.kill("SIGKILL");
    for (const pipe of this.pipes()) pipe?.destroy();
    this.finish("succeeded");
  }

  private pipes(): (Socket | null)[] {
    return [this.child.stdin, this.child.stdout, this.child.stderr] as (Socket | null)[];
  }

  private keepProcessAlive(keep: boolean): void {
    const method = keep ? "ref" : "unref";
    this.child[method]();
    for (const pipe of this.pipes()) if (pipe && !pipe.destroyed) pipe[method]?.();
  }

  private async waitForChange(): Promise<void> {
    this.keepProcessAlive(true);
    const timer = this.retryWrite && setTimeout(() => this.retryWrite?.(), 1);
    await new Promise<void>((resolve) => (this.wakeReader = resolve));
    clearTimeout(timer);
    this.keepProcessAlive(false);
  }

  private finish(outcome: "succeeded" | ProgramFailure): void {
    if (this.outcome === "running") this.outcome = outcome;
    if (running.delete(this.child) && running.size === 0) process.off("exit", killAll);
    this.retryWrite?.();
    this.wakeReader?.();
  }

  /** Pulls to the end even if the program succeeds sooner, so that no error in the input is missed. */
  private async feed(stdin: Socket, pull: PullBytes): Promise<void> {
    this.isFeeding = true;
    try {
      while (!this.isClosed && !(this.outcome instanceof ProgramFailure)) {
        const bytes = await pull();
        if (!bytes) break;
        await this.write(stdin, bytes);
      }
    } catch (error) {
      this.inputFailure = { error };
    }
    this.isFeeding = false;
    stdin.end();
    this.wakeReader?.();
  }

  /**
   * A stream's pending write keeps Node alive even after `unref`, and would do so forever once the reader is abandoned.
   * So this writes only what the pipe accepts immediately, and retries when output arrives or the reader waits.
   */
  private async write(stdin: Socket, bytes: Uint8Array): Promise<void> {
    const descriptor = descriptorOf(stdin);
    if (descriptor === undefined) return new Promise((resolve) => stdin.write(bytes, () => resolve()));
    for (let at = 0; at < bytes.length && !stdin.destroyed; ) {
      try {
        at += writeSync(descriptor, bytes, at);
      } catch (error) {
        if (codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET") return;
        if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "ENOBUFS") throw error;
      }
      if (at === bytes.length) return;
      await new Promise<void>((resolve) => {
        this.retryWrite = resolve;
        this.wakeReader?.();
      });
      this.retryWrite = undefined;
    }
  }
}
