// Passes over the values of a `Column`: for its dictionary, and for its statistics.
import { ByteBuffer } from "../byte-buffer.ts";
import type { Leaf } from "./schema.ts";

const MAX_ENTRIES = 2 ** 15;
const MAX_DICTIONARY_BYTES = 2 ** 20;
/** If nearly all of this many values are distinct, the rest are not examined. */
const SAMPLE = 4096;
/** Hashing longer values costs more than it saves. */
const MAX_AVERAGE_SIZE = 256;
/** The statistics of text have a prefix of this length at most, which the library shortens again. */
const MAX_BOUND_SIZE = 256;

const slots = new Int32Array(2 * MAX_ENTRIES);
/** Where each value of the dictionary starts in it. */
const starts = new Int32Array(MAX_ENTRIES);
const dictionary = new ByteBuffer();
let indexes = new Uint16Array(0);

export const widthOf = ({ type }: Leaf): number => ({ BYTE_ARRAY: 0, BOOLEAN: 1, INT32: 4, INT64: 8, DOUBLE: 8 })[type];

/** The word at `at`, without the bytes from `end` on. */
const wordAt = (view: DataView, at: number, end: number): number =>
  end - at >= 4 ? view.getInt32(at, true) : view.getInt32(at, true) & ~(-1 << (8 * (end - at)));

/** The distinct values and the index of each value, if that is smaller. The result is valid until the next call. */
export function dictionaryOf(
  { view, length }: ByteBuffer,
  count: number,
  width: number,
): { values: ByteBuffer; size: number; indexes: Uint16Array } | undefined {
  if (width === 1 || count === 0 || length > MAX_AVERAGE_SIZE * count) return undefined;
  if (indexes.length < count) indexes = new Uint16Array(2 * count);
  slots.fill(0);
  dictionary.length = 0;
  dictionary.reserve(Math.min(length, MAX_DICTIONARY_BYTES));
  const known = dictionary.view;
  const found = indexes;
  let size = 0;
  for (let index = 0, start = 0; index < count; index++) {
    const end = start + (width || 4 + view.getInt32(start, true));
    let hash = 0;
    for (let at = start; at < end; at += 4) {
      hash = Math.imul(hash ^ wordAt(view, at, end), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & (slots.length - 1), probes = 0; ; slot = (slot + 1) & (slots.length - 1)) {
      const entry = slots[slot] - 1;
      if (entry < 0) {
        if (size === MAX_ENTRIES || dictionary.length + end - start > MAX_DICTIONARY_BYTES) return undefined;
        for (let at = start; at < end; at += 4)
          known.setInt32(dictionary.length + at - start, view.getInt32(at, true), true);
        starts[size] = dictionary.length;
        dictionary.length += end - start;
        found[index] = size;
        slots[slot] = ++size;
        break;
      }
      // The first word of text is its length, so a shorter entry differs there.
      const shift = starts[entry] - start;
      let at = start;
      while (at < end && wordAt(view, at, end) === wordAt(known, at + shift, end + shift)) at += 4;
      found[index] = entry;
      if (at >= end) break;
      // Values that were made to collide must not take quadratic time.
      if (++probes > 200) return undefined;
    }
    if (index === SAMPLE && size > 0.95 * SAMPLE) return undefined;
    start = end;
  }
  return dictionary.length + 2 * count < length
    ? { values: dictionary, size, indexes: found.subarray(0, count) }
    : undefined;
}

function compareTexts(bytes: Uint8Array, view: DataView, one: number, other: number): number {
  const [length, otherLength] = [view.getInt32(one, true), view.getInt32(other, true)];
  for (let at = 4, end = 4 + Math.min(length, otherLength); at < end; at++) {
    if (bytes[one + at] !== bytes[other + at]) return bytes[one + at] - bytes[other + at];
  }
  return length - otherLength;
}

/** The bytes of the least and the greatest value. */
export function boundsOf({ bytes, view, length }: ByteBuffer, leaf: Leaf): number[][] | undefined {
  if (length === 0) return undefined;
  const width = widthOf(leaf);
  const compare = (one: number, other: number): number => {
    if (width === 0) return compareTexts(bytes, view, one, other);
    if (width === 1) return bytes[one] - bytes[other];
    if (leaf.type === "DOUBLE") return view.getFloat64(one, true) - view.getFloat64(other, true);
    const high = view.getInt32(one + width - 4, true) - view.getInt32(other + width - 4, true);
    return high || view.getUint32(one, true) - view.getUint32(other, true);
  };
  let [least, greatest] = [0, 0];
  for (let at = 0; at < length; at += width || 4 + view.getInt32(at, true)) {
    if (compare(at, greatest) > 0) greatest = at;
    else if (compare(at, least) < 0) least = at;
  }
  return [least, greatest].map((at) => [
    ...(width > 0
      ? bytes.subarray(at, at + width)
      : bytes.subarray(at + 4, at + 4 + Math.min(view.getInt32(at, true), MAX_BOUND_SIZE))),
  ]);
}
