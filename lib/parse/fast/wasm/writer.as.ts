// Copies records from the piece to the output, and escapes them. lib/output/ implements the same formats in JavaScript,
// and writes any record that a function here rejects.
import { Kind } from "../../kind";
import { after, blockAt, byteAt, Code, get } from "./bytes.as";
import { writeCharacter } from "./decoder.as";
import { Address, Column, EscapeTable, Flag, NameFlag, NameRecord } from "./layout";
import { recordOf } from "./names.as";
import { CODE_SHIFT, LENGTH_MASK, readValidReference } from "./references.as";
import { hasDefaults } from "./rules.as";
import { declaredBy } from "./scanner.as";

/** The maximum growth factor. The worst cases are an escaped quote in XML for a value, and `<a/>` in JSON for a tag. */
export const GROWTH = 12;

let out: i32 = Address.Output;
let needsQuotes: u64 = 0;

/** Returns the number of bytes written, and resets the output. */
export function takeOutput(): i32 {
  const length = out - Address.Output;
  out = Address.Output;
  return length;
}

export function outputEnd(): i32 {
  return out;
}

/** Moves the end of the output: back to drop what was written, or on past bytes that the caller has stored. */
export function setOutputEnd(end: i32): void {
  out = end;
}

export function hasRoom(bytes: i32): bool {
  return out + bytes + 256 < Address.End;
}

export function put(code: i32): void {
  store<u8>(out++, code);
}

/** May read and write up to fifteen bytes past the end. */
function copy(from: i32, length: i32): void {
  const to = out;
  v128.store(to, v128.load(from));
  for (let at = 16; at < length; at += 16) v128.store(to + at, v128.load(from + at));
  out = to + length;
}

export function putName(type: i32): void {
  const record = recordOf(type >>> Flag.NameShift);
  copy(record, load<i32>(record, NameRecord.Length));
}

function literalLength(literal: i32): i32 {
  return load<i32>(literal << 3, Address.LiteralSpans + 4);
}

export function putLiteral(literal: i32): void {
  inline.always(copy(load<i32>(literal << 3, Address.LiteralSpans), literalLength(literal)));
}

export function cell(index: i32): i32 {
  return load<i32>(index << 2, Address.Cells);
}

/** A bit for each of the sixteen bytes from `at` that needs handling. */
function stopsAt(at: i32, stops: v128, highBits: v128): i32 {
  const block = blockAt(at);
  const low = i8x16.swizzle(stops, v128.and(block, i8x16.splat(15)));
  const marks = v128.and(low, i8x16.swizzle(highBits, i8x16.shr_u(block, 4)));
  return i8x16.bitmask(i8x16.eq(marks, i8x16.splat(0))) ^ 0xffff;
}

function highBits(): v128 {
  return i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
}

/** Copies a fixed amount, since a loop's length would be mispredicted. */
function copyWindow(to: i32, from: i32): void {
  v128.store(to, blockAt(from));
  v128.store(to, blockAt(from + 16), 16);
  v128.store(to, blockAt(from + 32), 32);
  v128.store(to, blockAt(from + 48), 48);
}

/** Like `putValue`, 64 bytes at a time. */
function putLongValue(start: i32, end: i32, type: i32, escaping: i32): void {
  const table = v128.load(escaping, EscapeTable.Stops);
  const high = highBits();
  let at = start;
  let to = out;
  let marks: u64 = 0;
  while (at < end) {
    const base = at;
    const size = min(end - base, 64);
    const first = <u32>(inline.always(stopsAt(at, table, high)) | (inline.always(stopsAt(at + 16, table, high)) << 16));
    const rest = inline.always(stopsAt(at + 32, table, high)) | (inline.always(stopsAt(at + 48, table, high)) << 16);
    let stops = (<u64>first | ((<u64>rest) << 32)) & (<u64>-1 >> (64 - size));
    for (; stops !== 0; stops &= stops - 1) {
      const stop = base + <i32>ctz(stops);
      // The end of a reference may be a stop too.
      if (stop < at) continue;
      inline.always(copyWindow(to, at));
      to += stop - at;
      at = stop + 1;
      let code = byteAt(stop);
      if (type & Flag.Escaped) {
        if (code === Code.Ampersand) {
          const reference = inline.always(readValidReference(stop));
          at = stop + (reference & LENGTH_MASK);
          code = reference >> CODE_SHIFT;
        } else if (code <= Code.LineFeed && (type & Flag.KindMask) === Kind.None) code = Code.Space;
      }
      if (code > 127) to += inline.always(writeCharacter(to, code));
      else {
        const replacement = load<u64>(escaping + (code << 3), EscapeTable.Replacements);
        store<u64>(to, replacement);
        to += <u8>(replacement >> EscapeTable.LengthShift);
        marks |= replacement;
      }
    }
    inline.always(copyWindow(to, at));
    const left = max(0, base + size - at);
    to += left;
    at += left;
  }
  out = to;
  needsQuotes |= marks >> EscapeTable.QuotesShift;
}

/** Writes the value of a text, CDATA section or attribute, with its references resolved and then escaped. */
export function putValue(entry: i32, type: i32, escaping: i32): void {
  const start = get(entry, Column.ValueStart);
  const end = get(entry, Column.ValueEnd);
  const stops = inline.always(stopsAt(start, v128.load(escaping, EscapeTable.Stops), highBits()));
  if (start + ctz(stops | 0x10000) < end) putLongValue(start, end, type, escaping);
  else {
    v128.store(out, blockAt(start));
    out += end - start;
  }
}

export function isText(type: i32): bool {
  const kind = type & Flag.KindMask;
  return kind === Kind.Text || kind === Kind.Whitespace || kind === Kind.CData;
}

/** How many bytes a complete element would occupy if its defaults were written in it. */
export function sizeOf(element: i32): i32 {
  const end = get(element, Column.Link);
  let size = get(end, Column.Start) - get(element, Column.Start);
  for (let entry = element; hasDefaults && entry < end; entry += Column.Size) {
    const type = get(entry, Column.Type);
    if ((type & (Flag.KindMask | Flag.Default)) !== Flag.Default) continue;
    const name = load<i32>(recordOf(type >>> Flag.NameShift), NameRecord.Length);
    size += name + 4 + get(entry, Column.ValueEnd) - get(entry, Column.ValueStart);
  }
  // No larger element fits the output, and the caller's product must not overflow.
  return min(size, Address.End);
}

/** All the text in an element. */
export function putText(element: i32, escaping: i32): void {
  for (let entry = element, end = get(element, Column.Link); entry < end; ) {
    const type = get(entry, Column.Type);
    if (isText(type)) inline.always(putValue(entry, type, escaping));
    entry = after(entry, type);
  }
}

/**
 * Like `putValue`, for a caller that takes the bytes at once: they stay after the end of the output. Returns their
 * number, or its bitwise NOT if the escaping asks for quotes around them.
 */
export function escapeValue(entry: i32, escaping: i32): i32 {
  const start = out;
  needsQuotes = 0;
  putLongValue(get(entry, Column.ValueStart), get(entry, Column.ValueEnd), get(entry, Column.Type), escaping);
  const length = out - start;
  out = start;
  return needsQuotes !== 0 ? ~length : length;
}

/**
 * Writes a complete element in the format of `XmlElement.toJSON`. The cells contain five literals: before the record,
 * before a name, before the attributes, before the content, and after the record.
 */
export function writeJson(first: i32, escaping: i32): bool {
  if (!hasRoom(GROWTH * sizeOf(first))) return false;
  const end = get(first, Column.Link);
  let isFirst = true;
  let inString = false;
  putLiteral(cell(0));
  for (let entry = first; entry < end; entry += Column.Size) {
    const type = get(entry, Column.Type);
    const kind = type & Flag.KindMask;
    if (kind === Kind.Comment) continue;
    if (isText(type)) {
      if (get(entry, Column.ValueStart) === get(entry, Column.ValueEnd)) continue;
      if (!inString && !isFirst) put(Code.Comma);
      if (!inString) put(Code.Quote);
      putValue(entry, type, escaping);
      inString = true;
      isFirst = false;
      continue;
    }
    if (inString) put(Code.Quote);
    inString = false;
    if (kind === Kind.Element) {
      if (!isFirst) put(Code.Comma);
      putLiteral(cell(1));
      putName(type);
      putLiteral(cell(2));
      const count = (type >> Flag.CountShift) & Flag.CountMask;
      for (let index = 0; index < count; index++) {
        entry += Column.Size;
        if (index > 0) put(Code.Comma);
        put(Code.Quote);
        putName(get(entry, Column.Type));
        putThree(Code.Quote, 58, Code.Quote);
        putValue(entry, get(entry, Column.Type), escaping);
        put(Code.Quote);
      }
      putLiteral(cell(3));
    }
    isFirst = kind === Kind.Element && (type & Flag.Empty) === 0;
    if (!isFirst) putTwo(Code.CloseBracket, 125);
  }
  putLiteral(cell(4));
  return true;
}

export function putTwo(first: i32, second: i32): void {
  store<u16>(out, first | (second << 8));
  out += 2;
}

export function putThree(first: i32, second: i32, third: i32): void {
  store<u32>(out, first | (second << 8) | (third << 16));
  out += 3;
}

/** Declares the prefix of a name, unless the output already has. Returns the bits of all declared prefixes. */
function declare(type: i32, declared: i32): i32 {
  const prefix = load<i32>(recordOf(type >>> Flag.NameShift), NameRecord.Prefix) & ~declared;
  if (prefix !== 0) putLiteral(cell(ctz(prefix)));
  return declared | prefix;
}

/**
 * Writes a complete element as XML, followed by a line feed. For each prefix bit, the cells contain the literal that
 * declares the prefix; `declarations` is the total length of those literals.
 */
export function writeXml(first: i32, inText: i32, inAttribute: i32, declarations: i32): bool {
  const start = out;
  const end = get(first, Column.Link);
  const room = (GROWTH * sizeOf(first)) / 2 + declarations;
  let declared = 0;
  let depth = 0;
  for (let entry = first; entry < end; ) {
    const type = get(entry, Column.Type);
    const kind = type & Flag.KindMask;
    let next = after(entry, type);
    if (kind === Kind.Element) {
      let flags = 0;
      for (let attribute = entry + Column.Size; attribute < next; attribute += Column.Size) {
        flags |= load<i32>(recordOf(get(attribute, Column.Type) >>> Flag.NameShift), NameRecord.Flags);
      }
      if (flags & NameFlag.HasPrefixedValue || !hasRoom(room)) {
        out = start;
        return false;
      }
      put(Code.Less);
      putName(type);
      for (let attribute = entry + Column.Size; attribute < next; attribute += Column.Size) {
        put(Code.Space);
        putName(get(attribute, Column.Type));
        putTwo(Code.Equals, Code.Quote);
        putValue(attribute, get(attribute, Column.Type), inAttribute);
        put(Code.Quote);
      }
      let inner = declare(type, type & Flag.Scoped ? declared | declaredBy(entry) : declared);
      for (let attribute = entry + Column.Size; attribute < next; attribute += Column.Size) {
        // An attribute without a prefix is in no namespace.
        inner = declare(get(attribute, Column.Type), inner | 1) & (inner | ~1);
      }
      if (get(entry, Column.Link) <= next + Column.Size) {
        next = get(entry, Column.Link);
        putTwo(Code.Slash, Code.Greater);
      } else {
        put(Code.Greater);
        store<i32>(depth++ << 2, declared, Address.Stack);
        declared = inner;
      }
    } else if (kind === Kind.EndElement) {
      declared = load<i32>(--depth << 2, Address.Stack);
      putTwo(Code.Less, Code.Slash);
      putName(type);
      put(Code.Greater);
    } else if (kind === Kind.CData || kind === Kind.Comment) {
      copy(Address.Bytes + get(entry, Column.Start), get(next, Column.Start) - get(entry, Column.Start));
    } else putValue(entry, type, inText);
    entry = next;
  }
  put(Code.LineFeed);
  return true;
}
