import { yieldToEventLoop } from "../../base/event-loop.ts";
import { NumberList } from "./number-list.ts";

export type Hash = (key: string) => number;

/** The seed is random, so that nobody can write a file whose keys all collide. */
export function seededHash(): Hash {
  const seed = crypto.getRandomValues(new Int32Array(1))[0];
  return (key) => {
    let hash = seed;
    for (let at = 0; at < key.length; at++) {
      hash = Math.imul(hash ^ key.charCodeAt(at), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  };
}

/** Finds the records that may have a key. It keeps 16 bytes for each key, and not the key itself. */
export class KeyTable {
  private readonly hashes = new NumberList(Int32Array);
  private readonly records = new NumberList(Int32Array);
  /** The first key of each bucket, and for each key the next in its bucket. Both count from 1. */
  private buckets = new Int32Array(1);
  private next = new Int32Array(0);

  constructor(private readonly hash: Hash) {}

  /** Records must be added in order. */
  add(key: string, record: number): void {
    this.hashes.push(this.hash(key));
    this.records.push(record);
  }

  /** Call this after the last `add`. */
  async link(): Promise<void> {
    const { hashes } = this;
    hashes.trim();
    this.records.trim();
    this.buckets = new Int32Array(hashes.length + 1);
    this.next = new Int32Array(hashes.length);
    for (let at = hashes.length - 1; at >= 0; at--) {
      const bucket = (hashes.items[at] >>> 0) % this.buckets.length;
      this.next[at] = this.buckets[bucket];
      this.buckets[bucket] = at + 1;
      if (at % 0x4000 === 0) await yieldToEventLoop();
    }
  }

  /** The numbers of the records with a key of the same hash, in order and without duplicates. */
  *candidates(key: string): Generator<number, void> {
    const hash = this.hash(key);
    let last = -1;
    for (let at = this.buckets[(hash >>> 0) % this.buckets.length] - 1; at >= 0; at = this.next[at] - 1) {
      if (this.hashes.items[at] !== hash || this.records.items[at] === last) continue;
      last = this.records.items[at];
      yield last;
    }
  }
}
