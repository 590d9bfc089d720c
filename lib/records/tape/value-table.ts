import { Column, Flag } from "../../parse/fast/wasm/layout.ts";
import type { RecordTape } from "./record-tape.ts";

const utf8 = new TextEncoder();
const BUCKET_BITS = 6;
/** The bytes that `firstWord` and `lastWord` cover together. */
const COVERED_BYTES = 8;

interface Key<T> {
  length: number;
  first: number;
  last: number;
  bytes: Uint8Array;
  item: T;
  /** The next key in the same bucket. */
  next: Key<T> | undefined;
}

const firstWord = (view: DataView, start: number, length: number): number =>
  length > 4 ? view.getInt32(start, true) : 0;

/** The last four bytes, or all of a shorter value. At least four bytes must precede `end`. */
const lastWord = (view: DataView, end: number, length: number): number =>
  length === 0 ? 0 : view.getInt32(end - 4, true) >> (length < 4 ? 32 - 8 * length : 0);

const bucketOf = (first: number, last: number): number => Math.imul(first ^ last, 0x9e3779b1) >>> (32 - BUCKET_BITS);

/** A map whose keys can be looked up by an attribute on a tape, without making a string of its value. */
export class ValueTable<T> {
  private readonly byText = new Map<string, T>();
  private readonly buckets: (Key<T> | undefined)[] = Array.from({ length: 2 ** BUCKET_BITS }, () => undefined);

  /** Returns the item for a value. If there is none yet, it adds the result of `make`. */
  obtain(value: string, make: () => T): T {
    if (this.byText.has(value)) return this.byText.get(value) as T;
    const item = make();
    this.byText.set(value, item);
    // A lone surrogate would be encoded as U+FFFD, which it must not match.
    if (/\p{Cs}/u.test(value)) return item;
    const padded = utf8.encode(`    ${value}`);
    const view = new DataView(padded.buffer, padded.byteOffset);
    const length = padded.length - 4;
    const [first, last] = [firstWord(view, 4, length), lastWord(view, padded.length, length)];
    const bucket = bucketOf(first, last);
    this.buckets[bucket] = { length, first, last, bytes: padded.subarray(4), item, next: this.buckets[bucket] };
    return item;
  }

  /** The item for the value of the attribute at `entry`. */
  find({ piece, source }: RecordTape, entry: number): T | undefined {
    if (!piece || (piece.tape[entry] & (Flag.Escaped | Flag.Default)) !== 0)
      return this.byText.get(source.value(entry));
    const { tape, view } = piece;
    const start = tape[entry + Column.ValueStart];
    const end = tape[entry + Column.ValueEnd];
    const length = end - start;
    const first = firstWord(view, start, length);
    const last = lastWord(view, end, length);
    for (let key = this.buckets[bucketOf(first, last)]; key !== undefined; key = key.next) {
      if (key.last !== last || key.first !== first || key.length !== length) continue;
      if (length <= COVERED_BYTES || startsWith(piece.bytes, start, key.bytes)) return key.item;
    }
    return undefined;
  }
}

function startsWith(bytes: Uint8Array, start: number, wanted: Uint8Array): boolean {
  for (let at = 0; at < wanted.length; at++) if (wanted[at] !== bytes[start + at]) return false;
  return true;
}
