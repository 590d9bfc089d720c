/** An asynchronous mutex. Callers acquire it one at a time, in the order in which they asked. */
export class Turns {
  /** The first entry holds the mutex. */
  private readonly line = new Set<() => void>();

  get isFree(): boolean {
    return this.line.size === 0;
  }

  /**
   * Resolves to the function that releases the mutex. Rejects with the reason of `signal` if that aborts while waiting.
   */
  take(signal?: AbortSignal): Promise<() => void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.line.delete(begin);
        reject(signal?.reason);
      };
      const end = (): void => {
        if (this.line.delete(begin)) this.line.values().next().value?.();
      };
      const begin = (): void => {
        signal?.removeEventListener("abort", giveUp);
        resolve(end);
      };
      if (this.line.add(begin).size === 1) begin();
      else if (signal?.aborted) giveUp();
      else signal?.addEventListener("abort", giveUp);
    });
  }
}
