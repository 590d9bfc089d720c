/** Lets the callers in this process use each file one at a time, in the order in which they asked. */
export class Turns {
  /** For each path, resolves when its last caller is done. */
  private readonly last = new Map<string, Promise<void>>();

  isTaken(path: string): boolean {
    return this.last.has(path);
  }

  /** Resolves to the function that ends the turn. */
  async take(path: string): Promise<() => void> {
    const previous = this.last.get(path);
    let startNext: () => void;
    const turn = new Promise<void>((resolve) => {
      startNext = resolve;
    });
    this.last.set(path, turn);
    await previous;
    return () => {
      if (this.last.get(path) === turn) this.last.delete(path);
      startNext();
    };
  }
}
