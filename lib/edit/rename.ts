import { codeOf } from "../base/errors.ts";
import { node } from "../input/platform.ts";
import { pause } from "./pause.ts";

/**
 * The errors that Windows returns while a reader or a virus scanner has the target open. Windows network shares return
 * them on any system.
 */
const IN_USE = new Set<unknown>(["EPERM", "EBUSY", "EACCES"]);
const PAUSES_IN_MILLISECONDS = [10, 20, 40, 80, 150, 300, 400, 500, 500, 500, 500];

/** Renames a file, trying for three seconds if the target is in use. `beforeRetry` may throw to give up. */
export async function renameWithRetries(
  from: string,
  to: string,
  beforeRetry?: () => Promise<void>,
  wait: (milliseconds: number) => Promise<void> = pause,
): Promise<void> {
  for (let retries = 0; ; retries++) {
    try {
      return await node("fs").promises.rename(from, to);
    } catch (error) {
      if (!IN_USE.has(codeOf(error)) || retries === PAUSES_IN_MILLISECONDS.length) throw error;
    }
    await wait(PAUSES_IN_MILLISECONDS[retries]);
    await beforeRetry?.();
  }
}
