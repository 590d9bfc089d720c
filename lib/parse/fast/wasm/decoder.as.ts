// Decodes UTF-8 to UTF-16 for the values that JavaScript reads. They are decoded together, because creating one string
// and slicing it is much cheaper than creating a string for each value.
import { Kind } from "../../kind";
import { atMost, blockAt, byteAt, Code, equal, get } from "./bytes.as";
import { Address, Column, Flag } from "./layout";
import { CODE_SHIFT, LENGTH_MASK, readValidReference } from "./references.as";
import { countUnits } from "./text.as";

/**
 * Decodes valid bytes into `Address.Codes`, starting at index `first`, and returns the index after the last code unit.
 * `type` is the `Column.Type` of the value's entry.
 */
export function decode(from: i32, to: i32, first: i32, type: i32): i32 {
  const isEscaped = (type & Flag.Escaped) !== 0;
  const isAttribute = (type & Flag.KindMask) === Kind.None;
  let at = from;
  let out = first;
  while (at < to) {
    let code = byteAt(at);
    if ((code & 0xe0) === 0xc0) {
      // Up to eight characters of two bytes at once, as in Greek, Cyrillic, Hebrew and Arabic.
      const block = blockAt(at);
      const high = i16x8.shl(v128.and(block, i16x8.splat(31)), 6);
      v128.store(out << 1, v128.or(high, v128.and(i16x8.shr_u(block, 8), i16x8.splat(63))), Address.Codes);
      const others = i16x8.bitmask(i16x8.ne(v128.and(block, i16x8.splat(0xe0)), i16x8.splat(0xc0)));
      const count = min(ctz(others | 0x100), (to - at) >> 1);
      at += count << 1;
      out += count;
      continue;
    }
    if (code >= 0xf0) {
      code = ((code & 7) << 18) | (tail(at + 1) << 12) | (tail(at + 2) << 6) | tail(at + 3);
      at += 4;
    } else if (code >= 0xe0) {
      code = ((code & 15) << 12) | (tail(at + 1) << 6) | tail(at + 2);
      at += 3;
    } else if (isEscaped && code === Code.Ampersand) {
      const reference = readValidReference(at);
      code = reference >> CODE_SHIFT;
      at += reference & LENGTH_MASK;
    } else if (isEscaped && code <= Code.LineFeed) {
      if (isAttribute) code = Code.Space;
      at++;
    } else {
      const block = blockAt(at);
      v128.store(out << 1, i16x8.extend_low_i8x16_u(block), Address.Codes);
      v128.store(out << 1, i16x8.extend_high_i8x16_u(block), Address.Codes + 16);
      const stops = isEscaped
        ? v128.or(block, v128.or(equal(block, Code.Ampersand), atMost(block, Code.LineFeed)))
        : block;
      const plain = min(ctz(i8x16.bitmask(stops) | 0x10000), to - at);
      at += plain;
      out += plain;
      continue;
    }
    if (code > 0xffff) {
      store<u16>(out++ << 1, 0xd7c0 + (code >> 10), Address.Codes);
      code = 0xdc00 | (code & 0x3ff);
    }
    store<u16>(out++ << 1, code, Address.Codes);
  }
  return out;
}

function tail(at: i32): i32 {
  return byteAt(at) & 0x3f;
}

/** For a piece that is available as text, records the span in that text of each value without references. */
export function locateValues(used: i32): void {
  let mark = 0;
  let index = 0;
  for (let entry = 0; entry < used; entry += Column.Size) {
    const type = get(entry, Column.Type);
    const kind = type & Flag.KindMask;
    if (kind === Kind.Element || type & (Flag.Escaped | Flag.Default)) continue;
    const start = get(entry, Column.ValueStart);
    // End tags and gaps have no value.
    if (start < mark) continue;
    index += inline.always(countUnits(mark, start));
    store<i32>(entry << 1, index, Address.Spans);
    mark = get(entry, Column.ValueEnd);
    index += type & Flag.NonAscii ? inline.always(countUnits(start, mark)) : mark - start;
    store<i32>(entry << 1, index, Address.Spans + 4);
  }
}

/** Decodes each value on the tape that has one of these flags, and records its span. Returns the code unit count. */
export function decodeValues(used: i32, flags: i32): i32 {
  let out = 0;
  for (let entry = 0; entry < used; entry += Column.Size) {
    const type = get(entry, Column.Type);
    if ((type & flags) === 0) continue;
    store<i32>(entry << 1, out, Address.Spans);
    out = decode(get(entry, Column.ValueStart), get(entry, Column.ValueEnd), out, type);
    store<i32>(entry << 1, out, Address.Spans + 4);
  }
  return out;
}

/** Encodes `count` code units into the piece at byte `first`. Returns the new end, or -1 for a lone surrogate. */
export function encode(count: i32, first: i32): i32 {
  let out = first;
  for (let at = 0; at < count; ) {
    let code: i32 = load<u16>(at << 1, Address.Codes);
    if (code < 0x80) {
      const eight = v128.load(at << 1, Address.Codes);
      v128.store64_lane(out, i8x16.narrow_i16x8_u(eight, eight), 0, Address.Bytes);
      const plain = min(ctz(i16x8.bitmask(i16x8.gt_u(eight, i16x8.splat(0x7f))) | 0x100), count - at);
      at += plain;
      out += plain;
      continue;
    }
    at++;
    if ((code & 0xf800) === 0xd800) {
      const low: i32 = load<u16>(at << 1, Address.Codes);
      if (code >= 0xdc00 || at++ === count || (low & 0xfc00) !== 0xdc00) return -1;
      code = ((code - 0xd7c0) << 10) | (low & 0x3ff);
    }
    out += writeCharacter(Address.Bytes + out, code);
  }
  return out;
}

/** Writes a character above U+007F as UTF-8, and returns its length. */
export function writeCharacter(address: i32, code: i32): i32 {
  const length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  store<u8>(address, (0xf00 >> length) | (code >> (6 * (length - 1))));
  for (let at = 1; at < length; at++) store<u8>(address + at, 0x80 | ((code >> (6 * (length - 1 - at))) & 0x3f));
  return length;
}
