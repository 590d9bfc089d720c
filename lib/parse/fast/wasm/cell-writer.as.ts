// Writes a row of fields: the literals of a format, and between them the escaped text of each field.
import { Kind } from "../../kind";
import { after, blockAt, byteAt, Code, get } from "./bytes.as";
import { Column, Escaping, Flag } from "./layout";
import {
  cell,
  GROWTH,
  hasRoom,
  highBits,
  literalLength,
  outputEnd,
  put,
  putLiteral,
  putTextOfCell,
  setOutputEnd,
  sizeOf,
  stopsAt,
} from "./writer.as";

/** Whether the cell from `start` to `end` might need the guard against formulas. It may return false positives. */
function mayBeFormula(start: i32, end: i32): bool {
  let at = start;
  while (at < end && (load<u8>(at) === Code.Space || load<u8>(at) === Code.Quote)) at++;
  if (at === end) return false;
  const first: i32 = load<u8>(at);
  if (first === Code.Dash && at === start && end - start < 32) {
    let points = 0;
    while (++at < end && (<u8>(load<u8>(at) - 48) < 10 || (load<u8>(at) === 46 && at > start + 1 && points++ === 0)));
    return at < end;
  }
  if (first < 128)
    return first < Code.Space || first === 43 || first === 45 || first === 61 || first === 64 || first === 92;
  // The first two bytes of each other space, and of the full-width signs.
  const pair: i32 = load<u16>(at);
  return (
    pair === 0xa0c2 ||
    pair === 0x9ae1 ||
    (pair | 0x100) === 0x81e2 ||
    pair === 0x80e3 ||
    pair === 0xbbef ||
    pair === 0xbcef
  );
}

/** Writes the text of an entry as one cell. Returns `false` if it may need the guard against formulas. */
function putCell(entry: i32, escaping: i32, guardsFormulas: bool): bool {
  const start = outputEnd();
  const needsQuotes = putTextOfCell(entry, escaping);
  const end = outputEnd();
  if (guardsFormulas && mayBeFormula(start, end)) return false;
  if (needsQuotes) {
    memory.copy(start + 1, start, end - start);
    store<u8>(start, Code.Quote);
    setOutputEnd(end + 1);
    put(Code.Quote);
  }
  return true;
}

/** The entry whose value is all the text of `entry`, or -1 if that text is in several entries or in none. */
function onlyValueOf(entry: i32): i32 {
  const type = get(entry, Column.Type);
  if ((type & Flag.KindMask) !== Kind.Element) return entry;
  const inner = after(entry, type);
  const isAlone = get(entry, Column.Link) === inner + 2 * Column.Size;
  return isAlone && (get(inner, Column.Type) & Flag.KindMask) === Kind.Text ? inner : -1;
}

/** Digits, and the letters of ASCII and of the alphabets from Latin-1 to Arabic. No formula starts with one. */
function isOrdinaryStart(byte: i32): bool {
  return (<u32>(byte - 48) < 10) | (<u32>((byte | 32) - 97) < 26) | (<u32>(byte - 0xc3) < 0x1d);
}

/** Writes `count` pairs from the cells: a literal, and then the text of an entry unless the entry is negative. */
export function writeCells(count: i32, escaping: i32, guardsFormulas: bool): bool {
  const first = outputEnd();
  const stops = v128.load(escaping, Escaping.Stops);
  for (let index = 0; index < 2 * count; index += 2) {
    const entry = cell(index + 1);
    if (!hasRoom(literalLength(cell(index)))) return abandon(first);
    inline.always(putLiteral(cell(index)));
    if (entry < 0) continue;
    // Most cells are short and need no escaping, and fit in the margin that `hasRoom` leaves.
    const value = inline.always(onlyValueOf(entry));
    if (value >= 0) {
      const start = get(value, Column.ValueStart);
      const length = get(value, Column.ValueEnd) - start;
      const plain = ctz(inline.always(stopsAt(start, stops, highBits())) | 0x10000);
      if (length <= plain && inline.always(isOrdinaryStart(byteAt(start)))) {
        v128.store(outputEnd(), blockAt(start));
        setOutputEnd(outputEnd() + length);
        continue;
      }
    }
    if (!hasRoom(GROWTH * sizeOf(entry)) || !putCell(entry, escaping, guardsFormulas)) return abandon(first);
  }
  return true;
}

function abandon(start: i32): bool {
  setOutputEnd(start);
  return false;
}
