const SLICE_MILLISECONDS = 10;

let sliceStart: number | undefined;

/** Runs `task` after pending I/O and timers have had a chance to run. */
export function nextTurn(task: () => void): void {
  // The edge runtime of Next.js has a setImmediate that throws.
  if (typeof setImmediate === "function" && !("EdgeRuntime" in globalThis)) setImmediate(task);
  else setTimeout(task, 0);
}

/**
 * Returns a promise to await if work has blocked the event loop for a whole time slice, otherwise `undefined`. The
 * clock is shared, so that many consecutive short tasks add up.
 */
export function yieldToEventLoop(): Promise<void> | undefined {
  // The first use of `performance` costs Node 2 ms.
  const now = Date.now();
  if (sliceStart === undefined) {
    sliceStart = now;
    nextTurn(() => {
      sliceStart = undefined;
    });
  }
  return Math.abs(now - sliceStart) < SLICE_MILLISECONDS ? undefined : new Promise((resolve) => nextTurn(resolve));
}
