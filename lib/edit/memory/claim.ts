import { Restart } from "../restart.ts";
import { BUDGETS, type Budget, budgetFor, type Held } from "./budget.ts";
import { heapLimit, tooMuchMemory } from "./heap.ts";

/** The only claim that may exceed the budgets, so that a page that needs more than they allow still finishes. */
let overdrawn: Claim | undefined;
/** One for each claim that holds memory while it waits for a lock. */
const lockWaits = new Set<AbortController>();

async function waitForMemory({ waiters }: Budget): Promise<void> {
  for (const wait of lockWaits) wait.abort(new Restart());
  await waiters.wait();
}

/**
 * The memory that one request holds. Requests cannot deadlock over memory: a request that holds some never waits for
 * more, and it waits for a lock only while no request waits for memory. Instead of waiting, it throws `Restart` and
 * releases everything.
 */
export class Claim {
  private readonly held = new Map<Held, Budget>();
  private readonly used = new Set<Budget>();
  private heapBytes = 0;
  private bufferBytes = 0;

  /** `mustFinish` is for a page that has already run out of memory once. It waits until it may exceed the budgets. */
  constructor(private readonly mustFinish: boolean) {}

  /** Runs work that reads or parses a file of this size, when there is room for it. The work must `hold` its result. */
  async admit<T>(size: number, work: () => Promise<T>): Promise<T> {
    const budget = budgetFor(size);
    for (;;) {
      const endTurn = await budget.turns.take();
      try {
        if (this.mayGrow(budget)) return await work();
      } finally {
        endTurn();
      }
      await waitForMemory(budget);
    }
  }

  /** `size` is the size of the file that `held` comes from. Holding the same object again has no effect. */
  hold(held: Held, size: number): void {
    if (this.held.has(held)) return;
    const { heapBytes, bufferBytes } = held;
    if (this.heapBytes + heapBytes > heapLimit() / 2 || this.bufferBytes + bufferBytes > 2 * heapLimit()) {
      throw tooMuchMemory("This page");
    }
    const budget = budgetFor(size);
    budget.add(held);
    this.held.set(held, budget);
    this.used.add(budget);
    this.heapBytes += heapBytes;
    this.bufferBytes += bufferBytes;
  }

  /** Like `hold`, for memory that was allocated without `admit`. The claim must already hold something. */
  holdMore(held: Held, size: number): void {
    this.mayGrow(budgetFor(size));
    this.hold(held, size);
  }

  drop(held: Held): void {
    this.held.get(held)?.remove(held);
    if (!this.held.delete(held)) return;
    this.heapBytes -= held.heapBytes;
    this.bufferBytes -= held.bufferBytes;
  }

  /** Runs a wait for a lock, whose holder may be waiting for this claim's memory. */
  async whileWaiting<T>(wait: (signal?: AbortSignal) => Promise<T>): Promise<T> {
    if (this.holdsNothing) return wait();
    const controller = new AbortController();
    if (BUDGETS.some(({ waiters }) => !waiters.isEmpty)) controller.abort(new Restart());
    lockWaits.add(controller);
    return wait(controller.signal).finally(() => lockWaits.delete(controller));
  }

  release(): void {
    for (const held of this.held.keys()) this.drop(held);
    for (const { waiters } of overdrawn === this ? BUDGETS : this.used) waiters.wakeAll();
    if (overdrawn === this) overdrawn = undefined;
    this.used.clear();
  }

  private get holdsNothing(): boolean {
    return this.held.size === 0 && overdrawn !== this;
  }

  private mayGrow(budget: Budget): boolean {
    if (overdrawn === this || (budget.hasRoom && !this.mustFinish)) return true;
    if (this.held.size === 0 && !this.mustFinish) return false;
    overdrawn ??= this;
    if (overdrawn !== this && this.held.size > 0) throw new Restart(true);
    return overdrawn === this;
  }
}
