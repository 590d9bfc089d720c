/** An asynchronous mutex. Callers acquire it one at a time, in the order in which they asked. */
export class Mutex {
  /** The first entry holds the mutex. */
  private readonly queue = new Set<() => void>();

  get isFree(): boolean {
    return this.queue.size === 0;
  }

  /**
   * Resolves to the function that releases the mutex. Rejects with the reason of `signal` if that aborts while waiting.
   */
  acquire(signal?: AbortSignal): Promise<() => void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.queue.delete(begin);
        reject(signal?.reason);
      };
      const end = (): void => {
        if (this.queue.delete(begin)) this.queue.values().next().value?.();
      };
      const begin = (): void => {
        signal?.removeEventListener("abort", giveUp);
        resolve(end);
      };
      if (this.queue.add(begin).size === 1) begin();
      else if (signal?.aborted) giveUp();
      else signal?.addEventListener("abort", giveUp);
    });
  }
}
