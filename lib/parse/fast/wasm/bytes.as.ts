// Functions that read the piece and the tape. Like every `.as.ts` file, this is AssemblyScript.
import { Address, Column, Flag } from "./layout";

export const enum Code {
  Tab = 9,
  LineFeed = 10,
  Return = 13,
  Space = 32,
  Bang = 33,
  Quote = 34,
  Hash = 35,
  Ampersand = 38,
  Apostrophe = 39,
  Comma = 44,
  Dash = 45,
  Slash = 47,
  Semicolon = 59,
  Less = 60,
  Equals = 61,
  Greater = 62,
  Question = 63,
  CloseBracket = 93,
}

export function byteAt(at: i32): i32 {
  return load<u8>(at, Address.Bytes);
}

/** Sixteen bytes. Reading past the end of the piece is harmless. */
export function blockAt(at: i32): v128 {
  return v128.load(at, Address.Bytes);
}

export function wordAt(at: i32): u64 {
  return load<u64>(at, Address.Bytes);
}

/** Sixteen times one byte. V8 would build a constant with three instructions at each use, so this loads it instead. */
export function repeated(code: i32): v128 {
  return v128.load(code << 4, Address.Repeated);
}

export function equal(block: v128, code: i32): v128 {
  return i8x16.eq(block, repeated(code));
}

export function atMost(block: v128, code: i32): v128 {
  return i8x16.le_u(block, repeated(code));
}

export function atLeast(block: v128, code: i32): v128 {
  return i8x16.ge_u(block, repeated(code));
}

/** A block with zeros after its first `count` bytes, from 0 to 16. */
export function firstBytes(block: v128, count: i32): v128 {
  return v128.and(block, v128.load(16 - count, Address.Masks));
}

export function get(entry: i32, column: i32): i32 {
  return load<i32>((entry + column) << 2, Address.Tape);
}

export function set(entry: i32, column: i32, value: i32): void {
  store<i32>((entry + column) << 2, value, Address.Tape);
}

/** The entry after a token's own and those of its attributes. */
export function after(entry: i32, type: i32): i32 {
  return entry + (1 + ((type >> Flag.CountShift) & Flag.CountMask)) * Column.Size;
}
