// Operations on a whole piece: UTF-8 validation, line-end normalization and counting.
import { atLeast, atMost, blockAt, byteAt, Code, equal, firstBytes } from "./bytes.as";
import { Address, Finding } from "./layout";

function controlsIn(block: v128): v128 {
  return v128.andnot(atMost(block, 31), v128.or(equal(block, Code.Tab), equal(block, Code.LineFeed)));
}

/** Marks each byte that may not follow the three before it: RFC 3629, §4, and U+FFFE and U+FFFF. */
function errorsIn(at: i32): v128 {
  const block = blockAt(at);
  const one = v128.load(at, Address.Bytes - 1);
  const two = v128.load(at, Address.Bytes - 2);
  const three = v128.load(at, Address.Bytes - 3);
  const mustContinue = v128.or(v128.or(atLeast(one, 0xc0), atLeast(two, 0xe0)), atLeast(three, 0xf0));
  const continues = i8x16.lt_s(block, i8x16.splat(<i8>0xc0));
  let errors = v128.or(v128.xor(mustContinue, continues), equal(v128.or(block, i8x16.splat(1)), 0xc1));
  // Only these lead bytes restrict what follows them, and most text has none.
  if (
    !v128.any_true(v128.or(v128.or(equal(one, 0xe0), equal(one, 0xed)), v128.or(atLeast(one, 0xf0), equal(two, 0xef))))
  )
    return errors;
  errors = v128.or(errors, v128.and(equal(one, 0xe0), atMost(block, 0x9f)));
  errors = v128.or(errors, v128.and(equal(one, 0xed), atLeast(block, 0xa0)));
  errors = v128.or(errors, v128.and(equal(one, 0xf0), atMost(block, 0x8f)));
  errors = v128.or(errors, v128.and(equal(one, 0xf4), atLeast(block, 0x90)));
  errors = v128.or(errors, atLeast(one, 0xf5));
  return v128.or(errors, v128.and(v128.and(equal(two, 0xef), equal(one, 0xbf)), atLeast(block, 0xbe)));
}

let lineFeeds = 0;
let extraBytes = 0;

/** How many line feeds the last piece has, once its line ends are normalized. */
export function lineFeedCount(): i32 {
  return lineFeeds;
}

/** How many more bytes than UTF-16 units the last piece has. */
export function extraByteCount(): i32 {
  return extraBytes;
}

function lineFeedsIn(block: v128): i32 {
  return popcnt(i8x16.bitmask(equal(block, Code.LineFeed)));
}

function sumOf(counts: v128): i32 {
  const sums = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts));
  const halves = i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1);
  return <i32>(halves + (halves >> 32));
}

function extraBytesIn(block: v128): i32 {
  const continuations = popcnt(i8x16.bitmask(i8x16.lt_s(block, i8x16.splat(<i8>0xc0))));
  return continuations - popcnt(i8x16.bitmask(atLeast(block, 0xf0)));
}

/** Returns the `Finding`s of a piece, and counts its line feeds and extra bytes. */
export function validate(length: i32): i32 {
  memory.fill(Address.Bytes + length, <u8>Code.Space, 64);
  let controls = i8x16.splat(0);
  let errors = i8x16.splat(0);
  let findings = 0;
  let feeds = 0;
  let extra = 0;
  // Reads one block past the end, to detect a truncated character.
  for (let at = 0; at <= length; ) {
    let counts = i8x16.splat(0);
    // The one-byte counters would overflow after 127 iterations.
    for (const last = min(length, at + 126 * 32); at <= last; at += 32) {
      const first = blockAt(at);
      const second = blockAt(at + 16);
      controls = v128.or(controls, v128.or(controlsIn(first), controlsIn(second)));
      counts = i8x16.sub(counts, i8x16.add(equal(first, Code.LineFeed), equal(second, Code.LineFeed)));
      if (i8x16.bitmask(v128.or(v128.or(first, second), v128.load(at, Address.Bytes - 3))) === 0) continue;
      findings = Finding.NonAscii;
      errors = v128.or(errors, v128.or(inline.always(errorsIn(at)), inline.always(errorsIn(at + 16))));
      extra += inline.always(extraBytesIn(first)) + inline.always(extraBytesIn(second));
    }
    feeds += sumOf(counts);
  }
  lineFeeds = feeds;
  extraBytes = extra;
  if (v128.any_true(errors)) findings |= Finding.Invalid;
  return v128.any_true(controls) ? findings | Finding.Controls : findings;
}

/** The next control character other than a tab or line feed, or `length`. */
export function nextControl(from: i32, length: i32): i32 {
  for (let at = from; at < length; at += 16) {
    const found = i8x16.bitmask(controlsIn(blockAt(at)));
    if (found !== 0) return min(at + ctz(found), length);
  }
  return length;
}

/** XML 1.0, §2.11, in place. Returns the new length, or its bitwise NOT if the piece has a character that XML forbids. */
export function normalizeLineEnds(length: i32): i32 {
  let out = 0;
  let hasForbidden = false;
  for (let at = 0; at < length; ) {
    const end = nextControl(at, length);
    if (out < at) memory.copy(Address.Bytes + out, Address.Bytes + at, end - at);
    out += end - at;
    if (end === length) break;
    const code = byteAt(end);
    if (code !== Code.Return) hasForbidden = true;
    at = end + (code === Code.Return && byteAt(end + 1) === Code.LineFeed ? 2 : 1);
    if (code === Code.Return && at === end + 1) lineFeeds++;
    store<u8>(out++, code === Code.Return ? Code.LineFeed : code, Address.Bytes);
  }
  return hasForbidden ? ~out : out;
}

export function countLineFeeds(from: i32, to: i32): i32 {
  let count = 0;
  for (let at = from; at < to; at += 16) count += lineFeedsIn(firstBytes(blockAt(at), min(to - at, 16)));
  return count;
}

/** The number of UTF-16 code units in a byte range of complete characters. */
export function countUnits(from: i32, to: i32): i32 {
  let count = to - from;
  for (let at = from; at < to; at += 16)
    count -= inline.always(extraBytesIn(firstBytes(blockAt(at), min(to - at, 16))));
  return count;
}
