// Assigns a number to each distinct name. JavaScript is called once for each name, when it is first seen.
import { atMost, blockAt, Code, equal, firstBytes, repeated } from "./bytes.as";
import { Address, Max, NameRecord } from "./layout";

/** Fills in the record of a new name, and returns its number, or 0 if the name is invalid or the table is full. */
declare function addName(start: i32, end: i32): i32;

export function recordOf(name: i32): i32 {
  return Address.Names + (name << NameRecord.Shift);
}

/** Marks whitespace, quotes, `/` and `<` to `?`. Any other invalid character makes `addName` reject the name. */
function delimitersIn(block: v128): i32 {
  const marks = v128.or(equal(block, Code.Slash), equal(v128.or(block, repeated(3)), Code.Question));
  return i8x16.bitmask(v128.or(atMost(block, Code.Comma), marks));
}

export function endOfName(start: i32): i32 {
  let at = start;
  let found = delimitersIn(blockAt(at));
  while (found === 0) {
    at += 16;
    found = delimitersIn(blockAt(at));
  }
  return at + ctz(found);
}

function mix(hash: u64, block: v128): u64 {
  const folded = <u64>i64x2.extract_lane(block, 0) ^ rotl(<u64>i64x2.extract_lane(block, 1), 29);
  return (rotl(hash, 23) ^ folded) * (((<u64>0x9e3779b9) << 32) | 0x7f4a7c15);
}

function slotOf(hash: u64, tries: i32): i32 {
  return ((<i32>(hash >>> (64 - Max.HashBits)) + tries) & ((1 << Max.HashBits) - 1)) << 1;
}

export function matchesName(name: i32, start: i32, end: i32): bool {
  let at = start;
  for (; end - at >= 16; at += 16) {
    if (v128.any_true(v128.xor(blockAt(at), v128.load(recordOf(name) + at - start)))) return false;
  }
  return !v128.any_true(v128.xor(firstBytes(blockAt(at), end - at), v128.load(recordOf(name) + at - start)));
}

export function search(start: i32, end: i32): i32 {
  if (end === start || end - start > Max.NameLength) return 0;
  let hash: u64 = 0;
  for (let at = start; at <= end; at += 16) hash = mix(hash, firstBytes(blockAt(at), min(end - at, 16)));
  // The number of probes is limited, so that names crafted to collide cost no more than others.
  for (let tries = 0; tries < 8; tries++) {
    let name: i32 = load<u16>(slotOf(hash, tries), Address.Hashes);
    if (name !== 0 && !matchesName(name, start, end)) continue;
    if (name === 0) name = addName(start, end);
    store<u16>(slotOf(hash, tries), name, Address.Hashes);
    return name;
  }
  return 0;
}

/** The number of the name between two offsets, or 0. Most names are short and found at the first try. */
export function numberOf(start: i32, end: i32): i32 {
  if (end - start < 16) {
    const spelling = firstBytes(blockAt(start), end - start);
    const name: i32 = load<u16>(slotOf(mix(0, spelling), 0), Address.Hashes);
    if (!v128.any_true(v128.xor(spelling, v128.load(recordOf(name))))) return name;
  }
  return search(start, end);
}
