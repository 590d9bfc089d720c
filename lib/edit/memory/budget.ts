import { Mutex } from "../mutex.ts";
import { heapLimit } from "./heap.ts";
import { Waiters } from "./waiters.ts";

const LARGEST_SMALL_FILE = 256 * 1024;

/** Something that takes memory. It is counted once, however many requests hold it. */
export interface Allocation {
  readonly heapBytes: number;
  readonly bufferBytes: number;
}

/**
 * The memory that the forms of a process hold for files of one size class. Files are read one at a time and counted at
 * their real size, so no estimate is needed, and the budget is exceeded by at most one file.
 */
export class Budget {
  readonly mutex: Mutex = new Mutex();
  readonly waiters: Waiters = new Waiters();
  heapBytes = 0;
  private bufferBytes = 0;
  private readonly holders = new Map<Allocation, number>();

  constructor(private readonly shareOfHeap: number) {}

  get hasRoom(): boolean {
    return this.heapBytes + this.bufferBytes < this.shareOfHeap * heapLimit();
  }

  add(held: Allocation): void {
    this.change(held, 1);
  }

  remove(held: Allocation): void {
    this.change(held, -1);
  }

  private change(held: Allocation, by: 1 | -1): void {
    const before = this.holders.get(held) ?? 0;
    if (before + by === 0) this.holders.delete(held);
    else this.holders.set(held, before + by);
    if (before > 0 && before + by > 0) return;
    this.heapBytes += by * held.heapBytes;
    this.bufferBytes += by * held.bufferBytes;
  }
}

// Small files have a budget of their own, so that ordinary forms do not wait behind large ones.
const [small, large] = [new Budget(1 / 24), new Budget(1 / 6)];

export const BUDGETS: readonly Budget[] = [small, large];

export function budgetFor(fileSize: number): Budget {
  return fileSize <= LARGEST_SMALL_FILE ? small : large;
}

/** How much of the heap one query may take. */
export function roomForQuery(): number {
  return 0.75 * heapLimit() - small.heapBytes - large.heapBytes;
}
