// A clock and HTTP responses that move only when a spec moves them.
import { setImmediate as turn } from "node:timers/promises";

/** Replaces `setTimeout` and `performance.now` until the test ends. */
export function simulatedClock(t) {
  const real = { setTimeout, clearTimeout };
  const timers = new Set();
  const clock = {
    now: 0,
    sleep: (delay) => new Promise((resolve) => setTimeout(resolve, delay)),
    /** Runs the timers that are due, and the work that each one starts. */
    async advance(delay = 0) {
      const end = clock.now + delay;
      for (;;) {
        for (let count = 0; count < 4; count++) await turn();
        const [first] = [...timers].filter(({ due }) => due <= end).sort((a, b) => a.due - b.due);
        clock.now = first?.due ?? end;
        if (!first) return;
        timers.delete(first);
        first.task();
      }
    },
  };
  globalThis.setTimeout = (task, delay) => {
    const timer = { task, due: clock.now + delay };
    timers.add(timer);
    return timer;
  };
  globalThis.clearTimeout = (timer) => timers.delete(timer) || real.clearTimeout(timer);
  performance.now = () => clock.now;
  t.after(() => {
    Object.assign(globalThis, real);
    delete performance.now;
  });
  return clock;
}

/** A response whose body takes a part from `parts` whenever it is read. It is in the set `open` until it ends. */
export function responseOf(parts, init, signal, open) {
  const source = {
    start(controller) {
      open.add(source);
      signal.addEventListener("abort", () => {
        if (open.delete(source)) controller.error(signal.reason);
      });
    },
    async pull(controller) {
      const { done, value } = await parts.next();
      if (!open.has(source)) return;
      if (done || value instanceof Error) open.delete(source);
      if (done) controller.close();
      else if (value instanceof Error) controller.error(value);
      else controller.enqueue(typeof value === "string" ? Buffer.from(value) : value);
    },
    cancel: () => void open.delete(source),
  };
  return new Response(new ReadableStream(source, { highWaterMark: 0 }), init);
}
