import { after, type MaybePromise } from "../base/maybe-promise.ts";
import type { PageState, Step } from "./page.ts";

/** Literal output, or a step. */
export type Part = string | Step;

/** Runs parts in order. Literals are written here and not by steps of their own, which saves a call for each. */
export function sequence(parts: readonly Part[]): Step {
  const steps: Step[] = [];
  const literals = [""];
  for (const part of parts) {
    if (typeof part === "string") literals[steps.length] += part;
    else literals[steps.push(part)] = "";
  }
  const last = literals[steps.length];
  if (steps.length === 1 && literals[0] === "" && last === "") return steps[0];
  const runFrom = (page: PageState, first: number): MaybePromise<void> => {
    const { output } = page;
    for (let at = first; at < steps.length; at++) {
      output.text += literals[at];
      const waiting = steps[at](page);
      if (waiting !== undefined) return resume(page, waiting, at + 1);
    }
    output.text += last;
  };
  // A separate function, so that `runFrom` creates no closure unless it has to wait.
  const resume = (page: PageState, waiting: Promise<void>, next: number): Promise<void> => {
    page.output.flushSoon();
    return waiting.then(() => runFrom(page, next));
  };
  return (page) => runFrom(page, 0);
}

type Advance = () => boolean | Promise<boolean>;

const keepLooping = (): boolean => true;

/** Loops until the end, or until something has to wait. The promise then tells whether to continue. */
function runUntilBlocked(page: PageState, advance: Advance, body: Step): Promise<boolean> | undefined {
  for (;;) {
    const relieving = page.output.applyBackpressure();
    if (relieving !== undefined) return relieving.then(keepLooping);
    const more = advance();
    if (more === false) return undefined;
    if (more !== true) return runWhenReady(page, more, body);
    const waiting = body(page);
    if (waiting !== undefined) return waiting.then(keepLooping);
  }
}

function runWhenReady(page: PageState, more: Promise<boolean>, body: Step): Promise<boolean> {
  return more.then((isThere) => isThere && after(body(page), keepLooping));
}

async function continueAsync(page: PageState, advance: Advance, body: Step, first: Promise<boolean>): Promise<void> {
  for (let waiting: Promise<boolean> | undefined = first; waiting; waiting = runUntilBlocked(page, advance, body)) {
    page.output.flushSoon();
    if (!(await waiting)) return;
  }
}

/**
 * Runs a body while `advance` returns `true`, with backpressure from the sink. Returns a promise only if it has to
 * wait.
 */
export function repeat(page: PageState, advance: Advance, body: Step): MaybePromise<void> {
  const waiting = runUntilBlocked(page, advance, body);
  return waiting && continueAsync(page, advance, body, waiting);
}
