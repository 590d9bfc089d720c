import { XmlError } from "../base/errors.ts";

/** No permit is given or enlarged while the others cover this many bytes. */
const SHARED_BYTES = 32 * 2 ** 20;
/** A permit up to this size may go twice as far, so that ordinary forms do not wait behind large ones. */
const SMALL_BYTES = 256 * 1024;
const WAIT_TIMEOUT_MILLISECONDS = 60_000;

/** The sum of all permits in this process. */
let covered = 0;
const waiting = new Set<() => void>();

/** Rejects if no permit is released for a long time, such as when a page waits for another page's form. */
function nextRelease(): Promise<void> {
  return new Promise((resolve, reject) => {
    const wake = (): void => {
      clearTimeout(timer);
      resolve();
    };
    const timer = setTimeout(() => {
      waiting.delete(wake);
      reject(new XmlError("LOCK", "The server is busy with other forms. Try again."));
    }, WAIT_TIMEOUT_MILLISECONDS);
    waiting.add(wake);
  });
}

/**
 * One request's permission to keep files in memory, measured by their size on disk. The request's own size does not
 * count against it, so a page that needs more than the shared amount still gets its turn.
 */
export class Permit {
  private bytes = 0;

  get isEmpty(): boolean {
    return this.bytes === 0;
  }

  /** Enlarges the permit to this many bytes in all, unless other requests have too much open. Never waits. */
  tryCover(bytes: number): boolean {
    if (bytes <= this.bytes) return true;
    if (covered - this.bytes >= (bytes > SMALL_BYTES ? SHARED_BYTES : 2 * SHARED_BYTES)) return false;
    covered += bytes - this.bytes;
    this.bytes = bytes;
    return true;
  }

  /** Waits for its turn. The caller must hold nothing that another request could be waiting for. */
  async cover(bytes: number): Promise<void> {
    while (!this.tryCover(bytes)) await nextRelease();
  }

  release(): void {
    if (this.isEmpty) return;
    covered -= this.bytes;
    this.bytes = 0;
    for (const wake of waiting) wake();
    waiting.clear();
  }
}
