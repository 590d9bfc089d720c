import { XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";

/** How many seconds Redis may take to answer during a run. A restart usually fits. */
export const RUN_SECONDS = 30;
/** How many seconds Redis may take to answer while a submitter or a worker stops. */
export const STOP_SECONDS = 1;

const TICKS_PER_SECOND = 4;

/**
 * Resolves to the response, or rejects with a `QUEUE` error on timeout. Without this, ioredis waits forever. It counts
 * timer ticks, so time during which this process was suspended or busy is not counted.
 */
export function answerWithin<T>(seconds: number, request: Promise<T>, signal?: AbortSignal): Promise<T> {
  let cleanUp: () => void = ignore;
  return new Promise<T>((resolve, reject) => {
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < seconds * TICKS_PER_SECOND) return;
      reject(new XmlError("QUEUE", `Redis has not answered for ${seconds} s. Check that it is running.`));
    }, 1000 / TICKS_PER_SECOND);
    const onAbort = (): void => reject(signal?.reason);
    cleanUp = () => {
      clearInterval(timer);
      signal?.removeEventListener("abort", onAbort);
    };
    if (signal?.aborted) onAbort();
    signal?.addEventListener("abort", onAbort);
    request.then(resolve, reject);
  }).finally(() => cleanUp());
}
