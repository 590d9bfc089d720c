const SLICE_MILLISECONDS = 10;

let sliceStart: number | undefined;

/** Runs `task` once waiting I/O and timers have had their turn. */
export function nextTurn(task: () => void): void {
  // The edge runtime of Next.js has a setImmediate that throws.
  if (typeof setImmediate === "function" && !("EdgeRuntime" in globalThis)) setImmediate(task);
  else setTimeout(task, 0);
}

/**
 * A promise to wait for if long work has held the event loop for a whole slice, else nothing.
 * The clock is shared, so that many short pieces of work in a row add up.
 */
export function yieldToEventLoop(): Promise<void> | undefined {
  const now = performance.now();
  if (sliceStart === undefined) {
    sliceStart = now;
    nextTurn(() => {
      sliceStart = undefined;
    });
  }
  return now - sliceStart < SLICE_MILLISECONDS ? undefined : new Promise((resolve) => nextTurn(resolve));
}
