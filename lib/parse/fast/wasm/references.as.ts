// §4.1: character references and the five predefined entities. Any other reference is left to saxes.
import { byteAt, Code, wordAt } from "./bytes.as";

/** A reference's length is in the low byte of a result, and its character above that. */
export const LENGTH_MASK = 255;
export const CODE_SHIFT = 8;

function characterReference(start: i32): i32 {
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
  if (<u8>(word >> 8) === <u8>Code.Hash) return characterReference(start);
  if (<u8>(word >> 40) !== <u8>Code.Semicolon) return 0;
  if (<u32>(word >> 8) === 0x746f7571) return (Code.Quote << CODE_SHIFT) | 6;
  return <u32>(word >> 8) === 0x736f7061 ? (Code.Apostrophe << CODE_SHIFT) | 6 : 0;
}
