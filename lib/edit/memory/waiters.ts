import { XmlError } from "../../base/errors.ts";

const WAIT_TIMEOUT_MILLISECONDS = 60_000;

interface Waiter {
  resolve(): void;
  reject(error: XmlError): void;
}

/** Lets requests wait until memory is released. */
export class Waiters {
  private readonly waiting = new Set<Waiter>();
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;

  get isEmpty(): boolean {
    return this.waiting.size === 0;
  }

  /** Rejects if no memory is released for a long time, such as when a page waits for another page's form. */
  wait(): Promise<void> {
    this.timer ??= setTimeout(() => {
      const error = new XmlError("LOCK", "The server is busy with other forms. Try again.");
      for (const { reject } of this.takeAll()) reject(error);
    }, WAIT_TIMEOUT_MILLISECONDS);
    return new Promise((resolve, reject) => this.waiting.add({ resolve, reject }));
  }

  wakeAll(): void {
    for (const { resolve } of this.takeAll()) resolve();
  }

  private takeAll(): Waiter[] {
    clearTimeout(this.timer);
    this.timer = undefined;
    const all = [...this.waiting];
    this.waiting.clear();
    return all;
  }
}
