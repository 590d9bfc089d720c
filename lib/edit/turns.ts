/** Lets one caller at a time go ahead, in the order in which they asked. */
export class Turns {
  /** The first has its turn. */
  private readonly line = new Set<() => void>();

  get isFree(): boolean {
    return this.line.size === 0;
  }

  /** Gives the function that ends the turn. If `signal` is aborted before the turn comes, this throws its reason. */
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
