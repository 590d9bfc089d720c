import { Worker } from "node:worker_threads";
import { messageOf } from "../base/errors.ts";
import type { Outcome, Task } from "./read-part.ts";
import type { Reply } from "./thread.ts";

/** With a second task queued, a thread does not have to wait until the calling thread has handled its reply. */
const TASKS_PER_THREAD = 2;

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
  /** Each live thread, with the tasks assigned to it. */
  private readonly threads = new Map<Worker, Assignment[]>();
  /** A thread that is still starting gets no task, which the caller might finish sooner. */
  private readonly starting = new Set<Worker>();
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

  /** Removes the first unassigned task, for the caller to run and settle. */
  takeWaiting(): Assignment | undefined {
    return this.waiting.shift();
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
      this.watch(new Worker(new URL("./thread.cjs", import.meta.url), settings));
    } catch (error) {
      this.failure ??= messageOf(error);
    }
  }

  private watch(thread: Worker): void {
    const assigned: Assignment[] = [];
    this.threads.set(thread, assigned);
    this.starting.add(thread);
    thread.on("message", (reply: Reply | undefined) => {
      // A preloaded module may send messages of its own.
      if (!reply?.isReply) return;
      if (!this.starting.delete(thread)) assigned.shift()?.settle(reply.outcome);
      this.dispatch();
    });
    thread.on("error", (error) => this.stop(thread, error));
    thread.on("messageerror", (error) => this.stop(thread, error));
    thread.on("exit", (code) => {
      this.failure ??= `exit code ${code}`;
      for (const { settle } of assigned.splice(0)) settle(undefined);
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
    for (let most = 1; most <= TASKS_PER_THREAD; most++) {
      for (const [thread, inHand] of this.threads) {
        if (this.starting.has(thread)) continue;
        const next = inHand.length < most ? this.waiting.shift() : undefined;
        if (next && inHand.push(next)) this.send(thread, next.task);
        // Only a thread with work keeps the process alive, so a consumer may abandon its iterator.
        if (inHand.length === 0) thread.unref();
      }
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
