import { Worker } from "node:worker_threads";
import { messageOf } from "../base/errors.ts";
import type { Outcome, Reply, Task } from "./thread.ts";

interface Assignment {
  task: Task;
  settle(outcome: Outcome | undefined): void;
}

/**
 * Runs tasks on threads, in the order given. Until `close`, every task settles, with `undefined` if no thread could
 * do it. A thread that stops is not replaced, since the same cause would probably stop the next one.
 */
export class ThreadPool {
  /** Why the first thread that stopped did so. */
  failure: string | undefined = undefined;
  /** Each live thread, with the task that it is doing. */
  private readonly threads = new Map<Worker, Assignment | undefined>();
  private readonly waiting: Assignment[] = [];
  private isClosed = false;

  constructor(private unstarted: number) {}

  /** When this settles, no thread writes to the task's slot any longer. */
  run(task: Task): Promise<Outcome | undefined> {
    return new Promise((settle) => {
      this.waiting.push({ task, settle });
      if (this.unstarted > 0) this.start();
      this.dispatch();
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const thread of this.threads.keys()) thread.ref();
    await Promise.all([...this.threads.keys()].map((thread) => thread.terminate()));
  }

  private start(): void {
    this.unstarted--;
    try {
      const settings = { resourceLimits: { maxYoungGenerationSizeMb: 18 }, execArgv: [] };
      this.watch(new Worker(new URL("./thread.js", import.meta.url), settings));
    } catch (error) {
      this.failure ??= messageOf(error);
    }
  }

  private watch(thread: Worker): void {
    this.threads.set(thread, undefined);
    thread.on("message", (reply: Reply | undefined) => {
      // A preloaded module may send messages of its own.
      if (!reply?.isReply) return;
      this.threads.get(thread)?.settle(reply.outcome);
      this.threads.set(thread, undefined);
      this.dispatch();
    });
    thread.on("error", (error) => this.stop(thread, error));
    thread.on("messageerror", (error) => this.stop(thread, error));
    thread.on("exit", (code) => {
      this.failure ??= `exit code ${code}`;
      this.threads.get(thread)?.settle(undefined);
      this.threads.delete(thread);
      this.dispatch();
    });
  }

  private stop(thread: Worker, error: unknown): void {
    this.failure ??= messageOf(error);
    void thread.terminate();
  }

  private dispatch(): void {
    // A late reply must not unref its thread, or the process could end while `close` waits for the exit.
    if (this.isClosed) return;
    for (const [thread, current] of this.threads) {
      if (current) continue;
      const next = this.waiting.shift();
      this.threads.set(thread, next);
      // Only a thread with work keeps the process alive, so a consumer may abandon its iterator.
      if (next) this.send(thread, next.task);
      else thread.unref();
    }
    if (this.threads.size === 0) for (const { settle } of this.waiting.splice(0)) settle(undefined);
  }

  private send(thread: Worker, task: Task): void {
    thread.ref();
    try {
      thread.postMessage(task);
    } catch (error) {
      this.stop(thread, error);
    }
  }
}
