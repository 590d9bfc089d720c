// The entry point of a worker thread. It only reads ahead: any work that fails here is redone on the calling thread.
import { parentPort } from "node:worker_threads";
import { type Outcome, readPart, type Task } from "./read-part.ts";
import { type CompiledSelection, compileSelection } from "./selection.ts";

/** The first reply says only that the thread is ready. */
export interface Reply {
  isReply: true;
  outcome: Outcome | undefined;
}

/** All tasks of a thread have the same selection. */
let compiled: CompiledSelection | undefined;
let lastTask = Promise.resolve();

async function run(task: Task): Promise<void> {
  try {
    compiled ??= compileSelection(task.selection);
    parentPort?.postMessage({ isReply: true, outcome: await readPart(task, compiled) } satisfies Reply);
  } catch (error) {
    // The pool waits for a reply or an exit, so the thread must end even where rejections are only logged.
    parentPort?.close();
    throw error;
  }
}

parentPort?.on("message", (task: Task) => {
  lastTask = lastTask.then(() => run(task));
});
parentPort?.postMessage({ isReply: true, outcome: undefined } satisfies Reply);
