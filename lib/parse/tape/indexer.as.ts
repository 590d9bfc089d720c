// AssemblyScript, compiled to WebAssembly by `npm run build:wasm`. The same code in JavaScript spends more time
// waiting for V8 to optimise it than a file of 20 MB takes to read.
//
// It indexes the plain tokens of a piece as numbers on a tape, and knows nothing of the document: a token reads the
// same whatever came before it, and an entry is used only if the parser arrives at its very start. At anything that
// it is not sure of, it writes no entry and looks for the next token. A 0 after the piece stops every loop.
import { Kind } from "../kind";
import { Address, Field, Flag, Most } from "./layout";

const enum Code {
  Tab = 9,
  LineFeed = 10,
  Space = 32,
  Bang = 33,
  Quote = 34,
  Ampersand = 38,
  Apostrophe = 39,
  Dash = 45,
  Slash = 47,
  Colon = 58,
  Less = 60,
  Equals = 61,
  Greater = 62,
  CloseBracket = 93,
}

const enum Class {
  /** Forbidden, half of a pair, or a line end in XML 1.1. */
  Doubtful = 1,
  Space = 2,
  InName = 4,
  StartsName = 8,
}

/** Four code units as one number: "xmln", "<![C" and "DATA". */
const XMLN: u64 = ((<u64>0x006e006c) << 32) | 0x006d0078;
const CDATA_1: u64 = ((<u64>0x0043005b) << 32) | 0x0021003c;
const CDATA_2: u64 = ((<u64>0x00410054) << 32) | 0x00410044;
const HASH_SLOTS = 4 * Most.Names;

let used: i32 = 0;
let names: i32 = 0;
/** The number of the name last read, or 0. */
let lastName: i32 = 0;

function mark(first: i32, last: i32, flags: i32): void {
  memory.fill(Address.Classes + first, <u8>flags, last - first + 1);
}

/** §2.2 and §2.3. A name with a character that is left out here goes to the tokenizer. */
export function prepare(): void {
  const letter = Class.StartsName | Class.InName;
  mark(0, 31, Class.Doubtful);
  mark(Code.Tab, Code.LineFeed, Class.Space);
  mark(Code.Space, Code.Space, Class.Space);
  mark(Code.Dash, 46, Class.InName);
  mark(48, 57, Class.InName);
  mark(Code.Colon, Code.Colon, letter);
  mark(65, 90, letter);
  mark(95, 95, letter);
  mark(97, 122, letter);
  mark(0x7f, 0x9f, Class.Doubtful);
  mark(0xc0, 0xd6, letter);
  mark(0xd8, 0xf6, letter);
  mark(0xf8, 0x2ff, letter);
  mark(0x37f, 0x1fff, letter);
  mark(0x2028, 0x2028, Class.Doubtful);
  mark(0x3001, 0xd7ff, letter);
  mark(0xd800, 0xdfff, Class.Doubtful);
  mark(0xfffe, 0xffff, Class.Doubtful);
}

export function nameCount(): i32 {
  return names;
}

export function forgetNames(): void {
  memory.fill(Address.Hashes, 0, 2 * HASH_SLOTS);
  names = 0;
}

function codeAt(at: i32): i32 {
  return load<u16>(at << 1, Address.Codes);
}

function is(code: i32, flags: i32): bool {
  return (load<u8>(code, Address.Classes) & flags) !== 0;
}

function isPair(at: i32): bool {
  return (load<u32>(at << 1, Address.Codes) & 0xfc00fc00) === 0xdc00d800;
}

/** Up to four code units as one number. */
function wordAt(at: i32, end: i32): u64 {
  return load<u64>(at << 1, Address.Codes) & (~(<u64>0) >>> (64 - (min(end - at, 4) << 4)));
}

/** The next code unit that is `<`, `&`, `stop`, or may be doubtful or a line end. It looks at eight at a time. */
function skipPlain(from: i32, stop: i32): i32 {
  let at = from;
  while (true) {
    const eight = v128.load(at << 1, Address.Codes);
    const low = v128.or(i16x8.lt_u(eight, i16x8.splat(<i16>Code.Space)), i16x8.eq(eight, i16x8.splat(<i16>stop)));
    const markup = v128.or(
      i16x8.eq(eight, i16x8.splat(<i16>Code.Less)),
      i16x8.eq(eight, i16x8.splat(<i16>Code.Ampersand)),
    );
    const found = i16x8.bitmask(v128.or(v128.or(low, markup), i16x8.gt_u(eight, i16x8.splat(0x7e))));
    if (found !== 0) return at + ctz(found);
    at += 8;
  }
}

function write(entry: i32, type: i32, start: i32, end: i32, name: i32, valueStart: i32, valueEnd: i32): void {
  store<i32>(entry << 2, type, Address.Tape + 4 * Field.Type);
  store<i32>(entry << 2, start, Address.Tape + 4 * Field.Start);
  store<i32>(entry << 2, end, Address.Tape + 4 * Field.End);
  store<i32>(entry << 2, name, Address.Tape + 4 * Field.Name);
  store<i32>(entry << 2, valueStart, Address.Tape + 4 * Field.ValueStart);
  store<i32>(entry << 2, valueEnd, Address.Tape + 4 * Field.ValueEnd);
}

function append(type: i32, start: i32, end: i32, name: i32, valueStart: i32, valueEnd: i32): i32 {
  write(used, type, start, end, name, valueStart, valueEnd);
  used += Field.Size;
  return end;
}

function spellingOf(name: i32): i32 {
  return Address.Spellings + name * 2 * Most.NameLength;
}

function addName(slot: i32, start: i32, end: i32): i32 {
  if (names === Most.Names - 1) return 0;
  let isNamespaced = end - start === 5 && wordAt(start, end) === XMLN && codeAt(end - 1) === 115;
  names++;
  for (let at = start; at < end; at += 4) store<u64>(spellingOf(names) + ((at - start) << 1), wordAt(at, end));
  for (let at = start; at < end; at++) if (codeAt(at) === Code.Colon) isNamespaced = true;
  store<u8>(names << 1, end - start, Address.NameFacts);
  store<u8>(names << 1, isNamespaced ? Flag.Namespaced : 0, Address.NameFacts + 1);
  store<u16>(slot << 1, names, Address.Hashes);
  return names;
}

function isSpelled(name: i32, start: i32, end: i32): bool {
  if (<i32>load<u8>(name << 1, Address.NameFacts) !== end - start) return false;
  for (let at = start; at < end; at += 4) {
    if (load<u64>(spellingOf(name) + ((at - start) << 1)) !== wordAt(at, end)) return false;
  }
  return true;
}

/** §2.3, Name. Gives its end, and sets `lastName`. */
function readName(start: i32): i32 {
  lastName = 0;
  if (!is(codeAt(start), Class.StartsName)) return start;
  let end = start + 1;
  while (is(codeAt(end), Class.InName)) end++;
  if (end - start > Most.NameLength) return end;
  let hash: u64 = 0;
  for (let at = start; at < end; at += 4)
    hash = (rotl(hash, 23) ^ wordAt(at, end)) * (((<u64>0x9e3779b9) << 32) | 0x7f4a7c15);
  // A few tries only, so that names made to collide cost no more than others.
  for (let tries = 0; tries < 8; tries++) {
    const slot = (<i32>(hash >>> 50) + tries) & (HASH_SLOTS - 1);
    const name: i32 = load<u16>(slot << 1, Address.Hashes);
    if (name !== 0 && !isSpelled(name, start, end)) continue;
    lastName = name !== 0 ? name : addName(slot, start, end);
    break;
  }
  return end;
}

// Each of these writes an entry and gives the index after the token, or gives the index where it gave up, inverted.

/** §2.4, CharData with its references. */
function readText(start: i32): i32 {
  let at = start;
  while (is(codeAt(at), Class.Space)) at++;
  let type: i32 = codeAt(at) === Code.Less ? Kind.Whitespace : Kind.Text;
  for (let code = codeAt(at); code !== Code.Less; code = codeAt(at)) {
    if (code === Code.Ampersand) type |= Flag.NeedsWork;
    else if (code === Code.CloseBracket) {
      if (codeAt(at + 1) === Code.CloseBracket && codeAt(at + 2) === Code.Greater) return ~at;
    } else if (is(code, Class.Doubtful)) {
      if (!isPair(at)) return ~at;
      at++;
    }
    at++;
    while (codeAt(at) > 0xff && !is(codeAt(at), Class.Doubtful)) at++;
    at = skipPlain(at, Code.CloseBracket);
  }
  return append(type, start, at, 0, start, at);
}

/** §3.1, ETag. */
function readEndTag(start: i32): i32 {
  let at = readName(start + 2);
  while (is(codeAt(at), Class.Space)) at++;
  if (lastName === 0 || codeAt(at) !== Code.Greater) return ~at;
  return append(Kind.EndElement, start, at + 1, lastName, 0, 0);
}

/** §3.1, STag and EmptyElemTag. */
function readStartTag(start: i32): i32 {
  let at = readName(start + 1);
  const element = lastName;
  if (element === 0) return ~at;
  let type: i32 = Kind.Element;
  for (let count = 0; count <= Most.Attributes; count++) {
    const entry = used + (count + 1) * Field.Size;
    const before = at;
    while (is(codeAt(at), Class.Space)) at++;
    if (codeAt(at) === Code.Slash && codeAt(at + 1) === Code.Greater) {
      type |= Flag.Empty;
      at++;
    }
    if (codeAt(at) === Code.Greater) {
      write(used, type | (count << Flag.CountShift), start, at + 1, element, 0, 0);
      used = entry;
      return at + 1;
    }
    const nameStart = at;
    at = readName(at);
    const name = lastName;
    while (is(codeAt(at), Class.Space)) at++;
    if (nameStart === before || name === 0 || codeAt(at) !== Code.Equals) return ~at;
    for (let other = used + Field.Size; other < entry; other += Field.Size) {
      if (load<i32>(other << 2, Address.Tape + 4 * Field.Name) === name) return ~at;
    }
    at++;
    while (is(codeAt(at), Class.Space)) at++;
    const quote = codeAt(at);
    if (quote !== Code.Quote && quote !== Code.Apostrophe) return ~at;
    const valueStart = at + 1;
    for (at = skipPlain(valueStart, quote); codeAt(at) !== quote; at = skipPlain(at + 1, quote)) {
      const code = codeAt(at);
      if (code === Code.Ampersand || is(code, Class.Space)) type |= Flag.NeedsWork;
      else if (isPair(at)) at++;
      else if (code === Code.Less || is(code, Class.Doubtful)) return ~at;
    }
    type |= load<u8>(name << 1, Address.NameFacts + 1);
    write(entry, 0, nameStart, at + 1, name, valueStart, at);
    at++;
  }
  return ~at;
}

/** §2.5, Comment, and §2.7, CDSect. Both end with one character twice and a `>`. */
function readCommentOrCData(start: i32): i32 {
  const isComment = codeAt(start + 2) === Code.Dash && codeAt(start + 3) === Code.Dash;
  const isCData =
    wordAt(start, start + 4) === CDATA_1 && wordAt(start + 4, start + 8) === CDATA_2 && codeAt(start + 8) === 91;
  if (!isComment && !isCData) return ~(start + 2);
  const closer = isComment ? Code.Dash : Code.CloseBracket;
  const valueStart = start + (isComment ? 4 : 9);
  let at = skipPlain(valueStart, closer);
  while (codeAt(at) !== closer || codeAt(at + 1) !== closer || codeAt(at + 2) !== Code.Greater) {
    if (isPair(at)) at++;
    else if (is(codeAt(at), Class.Doubtful)) return ~at;
    else if (isComment && codeAt(at) === closer && codeAt(at + 1) === closer) return ~at;
    at = skipPlain(at + 1, closer);
  }
  return append(isComment ? Kind.Comment : Kind.CData, start, at + 3, 0, valueStart, at);
}

/** Goes on from where a token was given up: at the next `<`, or after the `>` of a tag. */
function passOver(isTag: bool, stop: i32, length: i32): i32 {
  let at = stop;
  for (; at < length && codeAt(at) !== Code.Less; at++) if (isTag && codeAt(at) === Code.Greater) return at + 1;
  return at;
}

/** Indexes so many code units, and gives how many numbers of the tape are in use. */
export function index(length: i32): i32 {
  v128.store(length << 1, i16x8.splat(0), Address.Codes);
  used = 0;
  let at = 0;
  while (at < length) {
    const isTag = codeAt(at) === Code.Less;
    const second = codeAt(at + 1);
    let end = 0;
    if (!isTag) end = readText(at);
    else if (second === Code.Slash) end = readEndTag(at);
    else end = second === Code.Bang ? readCommentOrCData(at) : readStartTag(at);
    at = end >= 0 ? end : passOver(isTag, ~end, length);
  }
  return used;
}

/** Counts the line feeds of the piece that was just indexed. */
export function lineFeeds(length: i32): i32 {
  let count = 0;
  for (let at = 0; at < length; at += 8) {
    count += popcnt(i16x8.bitmask(i16x8.eq(v128.load(at << 1, Address.Codes), i16x8.splat(<i16>Code.LineFeed))));
  }
  return count;
}
