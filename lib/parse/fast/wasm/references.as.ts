// §4.1: character references and the five predefined entities. Any other reference is left to saxes.
import { blockAt, byteAt, Code, equal, wordAt } from "./bytes.as";
import { Address } from "./layout";

/** A reference's length is in the low byte of a result, and its character above that. */
export const LENGTH_MASK = 255;
export const CODE_SHIFT = 8;

/** The four bytes after the `&` of `&#xA;`, by far the most common character reference. */
const LINE_FEED_REFERENCE = 0x3b417823;

function characterReference(start: i32): i32 {
  if (load<i32>(start, Address.Bytes + 1) === LINE_FEED_REFERENCE) return (Code.LineFeed << CODE_SHIFT) | 5;
  const isHex = byteAt(start + 2) === 120;
  let at = start + (isHex ? 3 : 2);
  let code = 0;
  for (; at < start + 10; at++) {
    const byte = byteAt(at);
    if (<u32>(byte - 48) < 10) code = code * (isHex ? 16 : 10) + byte - 48;
    else if (isHex && <u32>((byte | 32) - 97) < 6) code = code * 16 + (byte | 32) - 87;
    else break;
  }
  // §2.2, Char.
  const isControl = code < 32 && code !== Code.Tab && code !== Code.LineFeed && code !== Code.Return;
  const isOther = (code >= 0xd800 && code < 0xe000) || (code | 1) === 0xffff || code > 0x10ffff;
  return byteAt(at) !== Code.Semicolon || isControl || isOther ? 0 : (code << CODE_SHIFT) | (at + 1 - start);
}

/** The reference that starts at an `&`, or 0. */
export function readReference(start: i32): i32 {
  const word = wordAt(start);
  if (<u32>word === 0x3b746c26) return (Code.Less << CODE_SHIFT) | 4;
  if (<u32>word === 0x3b746726) return (Code.Greater << CODE_SHIFT) | 4;
  if (<u32>(word >> 8) === 0x3b706d61) return (Code.Ampersand << CODE_SHIFT) | 5;
  if (<u8>(word >> 8) === <u8>Code.Hash) return inline.always(characterReference(start));
  if (<u8>(word >> 40) !== <u8>Code.Semicolon) return 0;
  if (<u32>(word >> 8) === 0x746f7571) return (Code.Quote << CODE_SHIFT) | 6;
  return <u32>(word >> 8) === 0x736f7061 ? (Code.Apostrophe << CODE_SHIFT) | 6 : 0;
}

/** Like `readReference`, for a reference known to be valid. The sum of its first two letters identifies each name. */
export function readValidReference(start: i32): i32 {
  if (byteAt(start + 1) === Code.Hash) return inline.always(characterReference(start));
  return load<u16>(((byteAt(start + 1) + byteAt(start + 2)) & 15) << 1, Address.Predefined);
}

/** Marks the bytes of a block that `lt;`, `gt;`, `amp;`, `quot;` or `#xA;` follows. It is branchless. */
export function beforeCommonNames(at: i32): v128 {
  const first = blockAt(at + 1);
  const second = blockAt(at + 2);
  const third = blockAt(at + 3);
  const fourth = blockAt(at + 4);
  const angle = v128.and(v128.or(equal(first, 108), equal(first, 103)), equal(second, 116));
  const amp = v128.and(v128.and(equal(first, 97), equal(second, 109)), equal(third, 112));
  const quo = v128.and(v128.and(equal(first, 113), equal(second, 117)), equal(third, 111));
  const quot = v128.and(v128.and(quo, equal(fourth, 116)), equal(blockAt(at + 5), Code.Semicolon));
  const short = v128.or(v128.and(angle, equal(third, Code.Semicolon)), v128.and(amp, equal(fourth, Code.Semicolon)));
  const hex = v128.and(equal(first, Code.Hash), equal(second, 120));
  const lineFeed = v128.and(v128.and(hex, equal(third, 65)), equal(fourth, Code.Semicolon));
  return v128.or(v128.or(short, quot), lineFeed);
}
