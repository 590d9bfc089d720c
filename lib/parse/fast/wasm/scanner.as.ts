// Writes the tokens of a piece to the tape, and links each element that is complete and well-formed to its end.
//
// Apart from the DTD's attribute rules, the scanner has no document state: a token is read the same way whatever
// precedes it, and an entry is used only if the parser arrives exactly at its start.
// A sentinel `<` after the last byte stops every loop. V8 does not inline
// calls within WebAssembly, so the calls made for each token use `inline.always`.
import { Kind } from "../../kind";
import { after, atMost, blockAt, byteAt, Code, equal, get, repeated, set, wordAt } from "./bytes.as";
import { Address, Column, Flag, Link, Max, NameRecord, Need } from "./layout";
import { endOfName, matchesName, numberOf, recordOf, search } from "./names.as";
import { beforeCommonNames, CODE_SHIFT, LENGTH_MASK, readReference } from "./references.as";
import { applyRules } from "./rules.as";
import { nextControl } from "./text.as";

const NONE = -1;
const CDATA_START: u64 = ((<u64>0x5b415441) << 32) | 0x44435b21;
/** "/XML/199" and "/2000/xm", which follow the host in the two reserved namespaces. */
const XML_PATH: u64 = ((<u64>0x3939312f) << 32) | 0x4c4d582f;
const XMLNS_PATH: u64 = ((<u64>0x6d782f30) << 32) | 0x3030322f;

let used = 0;
/** The innermost element that began in this piece and is open. Until it is closed, its link leads to its parent. */
let innermost = NONE;
let depth = 0;
let startTagNumber = 0;
/** The flags of the attribute value that was last read. */
let valueFlags = 0;
let maxDepth = 0;
let hasRules = false;

/** How deep the elements of the last piece are nested among themselves. */
export function deepest(): i32 {
  return maxDepth;
}

function write(entry: i32, type: i32, start: i32, third: i32, fourth: i32): void {
  set(entry, Column.Type, type);
  set(entry, Column.Start, start);
  set(entry, Column.ValueStart, third);
  set(entry, Column.ValueEnd, fourth);
}

function append(type: i32, start: i32, valueStart: i32, valueEnd: i32): void {
  write(used, type, start, valueStart, valueEnd);
  used += Column.Size;
}

function skipSpace(from: i32): i32 {
  let at = from;
  while (byteAt(at) <= Code.Space) at++;
  return at;
}

/** The bits below the lowest that is set; all of them if none is. */
function before(stops: i32): i32 {
  return (stops - 1) & ~stops;
}

function unlinkOpen(link: i32): void {
  while (innermost !== NONE) {
    const entry = innermost;
    innermost = get(entry, Column.Link);
    set(entry, Column.Link, link);
  }
  depth = 0;
}

export function declaredBy(entry: i32): i32 {
  let declared = 0;
  const end = after(entry, get(entry, Column.Type));
  for (let attribute = entry + Column.Size; attribute < end; attribute += Column.Size) {
    declared |= load<i32>(recordOf(get(attribute, Column.Type) >>> Flag.NameShift), NameRecord.Declares);
  }
  return declared;
}

/** Links a complete element to the entry after it, and adds its unmet `Need`s to those of its parent. */
function close(entry: i32, type: i32): void {
  let needs = get(entry, Column.Needs);
  set(entry, Column.Link, used);
  if (needs === 0) return;
  if (type & Flag.Scoped) needs &= ~declaredBy(entry);
  set(entry, Column.Needs, needs);
  if (innermost !== NONE) set(innermost, Column.Needs, get(innermost, Column.Needs) | needs);
}

// Each function below returns the offset after what it read, or the bitwise NOT of the offset where it failed.

/** §2.4, CharData with its references. */
function readText(start: i32, limit: i32): i32 {
  let at = start;
  // Half of the text nodes in an indented file are indentation, which needs fewer tests.
  if (byteAt(start) === Code.LineFeed) {
    const end = start + ctz(~i8x16.bitmask(atMost(blockAt(start), Code.Space)));
    if (byteAt(end) === Code.Less && end < limit) {
      append(Kind.Whitespace, start, start, end);
      return end;
    }
  }
  let nonWhitespace = 0;
  let high = 0;
  let flags = 0;
  while (true) {
    const block = blockAt(at);
    const angles = equal(v128.or(block, repeated(2)), Code.Greater);
    const stops = i8x16.bitmask(v128.or(angles, equal(block, Code.Ampersand)));
    nonWhitespace |= (i8x16.bitmask(atMost(block, Code.Space)) ^ 0xffff) & before(stops);
    high |= i8x16.bitmask(block) & before(stops);
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += ctz(stops);
    const code = byteAt(at);
    if (code === Code.Less) break;
    if (code === Code.Greater) {
      if (load<u16>(at, Address.Bytes - 2) === 0x5d5d) return ~at;
      nonWhitespace = 1;
      at++;
    } else {
      const reference = inline.always(readReference(at));
      if (reference === 0) return ~at;
      if (reference >> CODE_SHIFT > Code.Space) nonWhitespace = 1;
      flags = Flag.Escaped;
      at += reference & LENGTH_MASK;
    }
  }
  if (at === limit) return ~at;
  append((nonWhitespace ? Kind.Text : Kind.Whitespace) | (high ? Flag.NonAscii : 0) | flags, start, start, at);
  return at;
}

/** Like `readValue`, for the rest of a value, from its first reference, line end, tab or non-ASCII byte. */
function readRestOfValue(start: i32, quote: i32): i32 {
  let at = start;
  let high = 0;
  let flags = 0;
  while (true) {
    const block = blockAt(at);
    let ampersands = equal(block, Code.Ampersand);
    // Where there is one reference, there are often many.
    if (flags && v128.any_true(ampersands)) ampersands = v128.andnot(ampersands, inline.always(beforeCommonNames(at)));
    const markup = v128.or(equal(block, Code.Less), ampersands);
    const stops = i8x16.bitmask(v128.or(markup, v128.or(equal(block, quote), atMost(block, Code.LineFeed))));
    if (stops === 0) {
      high |= i8x16.bitmask(block);
      at += 16;
      continue;
    }
    high |= i8x16.bitmask(block) & before(stops);
    at += ctz(stops);
    const code = byteAt(at);
    if (code === quote) break;
    const length =
      code === Code.Ampersand ? inline.always(readReference(at)) & LENGTH_MASK : code === Code.Less ? 0 : 1;
    if (length === 0) return ~at;
    flags = Flag.Escaped;
    at += length;
  }
  valueFlags = high ? flags | Flag.NonAscii : flags;
  return at;
}

/** Marks the quote and each byte that is not plain ASCII text. As a signed number, a non-ASCII byte is negative. */
function stopsInValue(block: v128, quote: i32): i32 {
  const markup = v128.or(equal(block, Code.Less), equal(block, Code.Ampersand));
  return i8x16.bitmask(v128.or(markup, v128.or(equal(block, quote), i8x16.lt_s(block, repeated(Code.Return)))));
}

/** §2.3, AttValue, from after its first quote to its second. It sets `valueFlags`. */
function readValue(start: i32, quote: i32): i32 {
  let at = start;
  let stops = inline.always(stopsInValue(blockAt(at), quote));
  while (stops === 0) {
    at += 16;
    stops = inline.always(stopsInValue(blockAt(at), quote));
  }
  at += ctz(stops);
  valueFlags = 0;
  return byteAt(at) === quote ? at : readRestOfValue(at, quote);
}

/** Namespaces in XML, §3: whether a declaration with this value is certainly valid. */
function isPlainDeclaration(declares: i32, attribute: i32): bool {
  const start = get(attribute, Column.ValueStart);
  if (start === get(attribute, Column.ValueEnd)) return declares === Need.DefaultNamespace;
  return (
    (get(attribute, Column.Type) & Flag.Escaped) === 0 &&
    wordAt(start + 17) !== XML_PATH &&
    wordAt(start + 17) !== XMLNS_PATH
  );
}

/** The `Need`s of an attribute on the tape. */
function needsOf(attribute: i32): i32 {
  const type = get(attribute, Column.Type);
  const record = recordOf(type >>> Flag.NameShift);
  const declares = load<i32>(record, NameRecord.Declares);
  const isPlain = declares === 0 || isPlainDeclaration(declares, attribute);
  return load<i32>(record, NameRecord.Needs) | (isPlain ? 0 : Need.Check);
}

/** §3.1, STag and EmptyElemTag. */
function readStartTag(start: i32): i32 {
  let at = endOfName(start + 1);
  const element = inline.always(numberOf(start + 1, at));
  if (element === 0) return ~at;
  let type = Kind.Element | (element << Flag.NameShift);
  let needs = load<i32>(recordOf(element), NameRecord.Needs);
  // An element may not have the name of a declaration with a prefix.
  if (load<i32>(recordOf(element), NameRecord.Declares) !== 0) needs = Need.Check;
  const own = used;
  let entry = own + Column.Size;
  startTagNumber++;
  while (byteAt(at) !== Code.Greater) {
    const nameStart = skipSpace(at);
    const first = byteAt(nameStart);
    if (first === Code.Greater || first === Code.Slash) {
      at = nameStart + (first === Code.Slash ? 1 : 0);
      if (byteAt(at) !== Code.Greater) return ~at;
      if (first === Code.Slash) type |= Flag.Empty;
      break;
    }
    if (nameStart === at || entry - own > Max.Attributes * Column.Size) return ~at;
    at = endOfName(nameStart);
    const name = inline.always(numberOf(nameStart, at));
    const record = recordOf(name);
    const representative = load<i32>(record, NameRecord.Representative);
    if (name === 0 || load<i32>(representative, NameRecord.LastStartTag) === startTagNumber) return ~at;
    store<i32>(representative, startTagNumber, NameRecord.LastStartTag);
    let quote: i32 = Code.Quote;
    if (load<u16>(at, Address.Bytes) === <u16>(Code.Equals | (Code.Quote << 8))) at++;
    else {
      at = skipSpace(at);
      if (byteAt(at) !== Code.Equals) return ~at;
      at = skipSpace(at + 1);
      quote = byteAt(at);
      if (quote !== Code.Quote && quote !== Code.Apostrophe) return ~at;
    }
    const end = inline.always(readValue(at + 1, quote));
    if (end < 0) return end;
    write(entry, valueFlags | (name << Flag.NameShift), nameStart, at + 1, end);
    needs |= load<i32>(record, NameRecord.Needs);
    if (load<i32>(record, NameRecord.Flags) & Flag.Scoped) {
      type |= Flag.Scoped;
      needs |= needsOf(entry);
    }
    entry += Column.Size;
    at = end + 1;
  }
  if (hasRules) {
    const end = applyRules(element, own, entry, start);
    if (end < 0) return ~at;
    for (; entry < end; entry += Column.Size) {
      type |= load<i32>(recordOf(get(entry, Column.Type) >>> Flag.NameShift), NameRecord.Flags) & Flag.Scoped;
      needs |= needsOf(entry);
    }
  }
  write(own, type | (((entry - own) / Column.Size - 1) << Flag.CountShift), start, innermost, needs);
  used = entry;
  if (type & Flag.Empty) close(own, type);
  else {
    innermost = own;
    maxDepth = max(maxDepth, ++depth);
  }
  return at + 1;
}

/** §3.1, ETag. The parser checks one whose start tag comes before the piece or a gap. */
function readEndTag(start: i32): i32 {
  const entry = innermost;
  const type = entry === NONE ? 0 : get(entry, Column.Type);
  let name = type >>> Flag.NameShift;
  let at = start + 2 + load<i32>(recordOf(name), NameRecord.Length);
  // This is nearly always the expected end tag, so the name lookup can be avoided.
  if (name === 0 || byteAt(at) !== Code.Greater || !inline.always(matchesName(name, start + 2, at))) {
    const end = endOfName(start + 2);
    name = search(start + 2, end);
    at = skipSpace(end);
    if (name === 0 || byteAt(at) !== Code.Greater) return ~at;
  }
  append(Kind.EndElement | (name << Flag.NameShift), start, 0, 0);
  if (type >>> Flag.NameShift !== name) unlinkOpen(Link.Broken);
  else {
    innermost = get(entry, Column.Link);
    depth--;
    inline.always(close(entry, type));
  }
  return at + 1;
}

/** §2.5, Comment, and §2.7, CDSect. Both end with one character twice and a `>`. */
function readCommentOrCData(start: i32, limit: i32): i32 {
  const isComment = load<u16>(start + 2, Address.Bytes) === 0x2d2d;
  if (!isComment && wordAt(start + 1) !== CDATA_START) return ~(start + 2);
  const closer = isComment ? Code.Dash : Code.CloseBracket;
  const valueStart = start + (isComment ? 4 : 9);
  let at = valueStart;
  let high = 0;
  while (true) {
    const pairs = i8x16.bitmask(v128.and(equal(blockAt(at), closer), equal(blockAt(at + 1), closer)));
    high |= i8x16.bitmask(blockAt(at)) & before(pairs);
    at += ctz(pairs | 0x10000);
    if (at + 2 >= limit) return ~limit;
    if (pairs === 0) continue;
    if (byteAt(at + 2) === Code.Greater) break;
    if (isComment) return ~at;
    at++;
  }
  append((isComment ? Kind.Comment : Kind.CData) | (high ? Flag.NonAscii : 0), start, valueStart, at);
  return at + 3;
}

/** Returns where to continue after a token that could not be read: at the next `<`, or after the `>` of a tag. */
function skipFailedToken(isTag: bool, stop: i32): i32 {
  let at = stop;
  for (; byteAt(at) !== Code.Less; at++) if (isTag && byteAt(at) === Code.Greater) return at + 1;
  return at;
}

function appendGap(start: i32, isUnfinished: bool): void {
  unlinkOpen(isUnfinished ? Link.Unfinished : Link.Broken);
  // Consecutive gaps are merged, so that the tape cannot overflow.
  if (used > 0 && get(used - Column.Size, Column.Type) === Kind.None) return;
  append(isUnfinished ? Kind.None | Flag.Unfinished : Kind.None, start, 0, 0);
}

/** Scans bytes that contain no forbidden character. They end with a gap, which may be empty. */
function scanRange(from: i32, limit: i32, isLast: bool): void {
  const hidden = byteAt(limit);
  store<u8>(limit, Code.Less, Address.Bytes);
  let at = from;
  while (at < limit) {
    let end = 0;
    const isTag = byteAt(at) === Code.Less;
    if (!isTag) end = inline.always(readText(at, limit));
    else if (byteAt(at + 1) === Code.Slash) end = inline.always(readEndTag(at));
    else end = byteAt(at + 1) === Code.Bang ? readCommentOrCData(at, limit) : inline.always(readStartTag(at));
    if (~end === limit) break;
    if (end < 0) appendGap(at, false);
    at = end < 0 ? skipFailedToken(isTag, ~end) : end;
  }
  appendGap(at, isLast);
  store<u8>(limit, hidden, Address.Bytes);
}

/** Scans a valid piece with normalized line ends, and returns how many numbers of the tape are in use. */
export function scan(length: i32, hasForbidden: bool, appliesRules: bool): i32 {
  hasRules = appliesRules;
  used = maxDepth = 0;
  let from = 0;
  while (from <= length) {
    const limit = hasForbidden ? nextControl(from, length) : length;
    scanRange(from, limit, limit === length);
    from = limit + 1;
  }
  return used;
}
