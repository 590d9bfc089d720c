import { LRUCache } from "lru-cache";
import type { Body } from "./body.ts";

/** A complete response. Its times are by `performance.now()`. */
export interface Copy {
  body: Body;
  /** The headers for a conditional request. */
  conditions: Record<string, string>;
  /** The name of its root element in lower case, if it has one. */
  root: string | undefined;
  /** When the request for it was sent. */
  requested: number;
  /** When the host last sent or confirmed it. */
  received: number;
  /** Until when it is used without asking the host. */
  nextRequest: number;
}

/** The cached copies by URL, and the memory that they share with downloads. */
export class Copies {
  /** The size of all bodies: those that are cached, those that are arriving, and those that only readers still use. */
  readonly memory = { used: 0 };
  private readonly entries: LRUCache<string, Copy>;

  constructor(readonly maxBytes: number) {
    this.entries = new LRUCache({
      maxSize: Math.max(1, Math.min(Math.ceil(maxBytes), Number.MAX_SAFE_INTEGER)),
      // A copy also takes memory for its key and its headers.
      sizeCalculation: ({ body }, key) => body.size + key.length + 256,
      onInsert: ({ body }) => body.retain(),
      dispose: ({ body }) => body.release(),
    });
  }

  get(key: string): Copy | undefined {
    return this.entries.get(key);
  }

  /** Stores a copy, or removes it, unless a later request has already been answered. */
  replace(key: string, requested: number, copy: Copy | undefined): void {
    if ((this.entries.peek(key)?.requested ?? requested) > requested) return;
    this.entries.delete(key);
    if (copy) this.entries.set(key, copy);
  }

  /**
   * Evicts copies that nobody is reading, and returns whether a download may buffer more. Half of the cache is exempt,
   * or one endless response would evict the last good copy of every other URL. A refresh gets more room, because the
   * old copy must stay until the new one is complete.
   */
  makeRoom(isRefresh: boolean): boolean {
    const { entries, memory, maxBytes } = this;
    for (const [key, copy] of entries.rentries()) {
      if (memory.used <= maxBytes || entries.calculatedSize <= maxBytes / 2) break;
      if ((copy as Copy).body.users === 1) entries.delete(key as string);
    }
    return memory.used <= maxBytes + (isRefresh ? maxBytes : Math.min(entries.calculatedSize, maxBytes / 2));
  }
}
