import { Restart } from "../restart.ts";
import { type Allocation, BUDGETS, type Budget, budgetFor } from "./budget.ts";
import { heapLimit, tooMuchMemory } from "./heap.ts";

/** The only claim that may exceed the budgets, so that a page that needs more than they allow still finishes. */
let claimOverBudget: Claim | undefined;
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
  private readonly held = new Map<Allocation, Budget>();
  private readonly used = new Set<Budget>();
  private heapBytes = 0;
  private bufferBytes = 0;

  /** `mustFinish` is for a page that has already run out of memory once. It waits until it may exceed the budgets. */
  constructor(private readonly mustFinish: boolean) {}

  /** Runs work that reads or parses a file of this size, when there is room for it. The work must `hold` its result. */
  async admit<T>(size: number, work: () => Promise<T>): Promise<T> {
    const budget = budgetFor(size);
    for (;;) {
      const releaseMutex = await budget.mutex.acquire();
      try {
        if (this.mayGrow(budget)) return await work();
      } finally {
        releaseMutex();
      }
      await waitForMemory(budget);
    }
  }

  /** `size` is the size of the file that `held` comes from. Holding the same object again has no effect. */
  hold(held: Allocation, size: number): void {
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
  holdMore(held: Allocation, size: number): void {
    this.mayGrow(budgetFor(size));
    this.hold(held, size);
  }

  drop(held: Allocation): void {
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
    for (const { waiters } of claimOverBudget === this ? BUDGETS : this.used) waiters.wakeAll();
    if (claimOverBudget === this) claimOverBudget = undefined;
    this.used.clear();
  }

  private get holdsNothing(): boolean {
    return this.held.size === 0 && claimOverBudget !== this;
  }

  private mayGrow(budget: Budget): boolean {
    if (claimOverBudget === this || (budget.hasRoom && !this.mustFinish)) return true;
    if (this.held.size === 0 && !this.mustFinish) return false;
    claimOverBudget ??= this;
    if (claimOverBudget !== this && this.held.size > 0) throw new Restart(true);
    return claimOverBudget === this;
  }
}
