// Writes a record as the JSON of its plain object. lib/records/plain-object.ts is the JavaScript equivalent.
import { Kind } from "../../kind";
import { after, byteAt, Code, get } from "./bytes.as";
import { Address, Column, Flag, Max, NameFlag, NameRecord, ValueShape } from "./layout";
import { recordOf } from "./names.as";
import {
  cell,
  GROWTH,
  hasRoom,
  isText,
  outputEnd,
  put,
  putLiteral,
  putName,
  putText,
  putThree,
  putTwo,
  putValue,
  setOutputEnd,
  sizeOf,
} from "./writer.as";

/** Deeper records are refused, which bounds the recursion. */
const MAX_DEPTH = 64;

const enum Mark {
  Colon = 58,
  At = 64,
  OpenBracket = 91,
  OpenBrace = 123,
  CloseBrace = 125,
}

/** The literals in the cells. The numbers of the names that are always arrays follow them. */
const enum Cell {
  Before = 0,
  After = 1,
  TextKey = 2,
  Lists = 3,
}

const enum Content {
  Elements = 1,
  /** Text that is not only whitespace. */
  NonWhitespace = 2,
  /** Any text at all. */
  Text = 4,
}

/** In a sibling link: an earlier sibling has the same name. Entries are multiples of four, so this bit is free. */
const FOLLOWS = 1;

let record = 0;
let escaping = 0;
let listCount = 0;
let shapeCount = 0;
let isTooDeep = false;

function isElement(entry: i32): bool {
  return (get(entry, Column.Type) & Flag.KindMask) === Kind.Element;
}

function firstChild(element: i32): i32 {
  return after(element, get(element, Column.Type));
}

/** An element's end tag counts as its last child. */
function nextChild(child: i32): i32 {
  return isElement(child) ? get(child, Column.Link) : child + Column.Size;
}

function contentOfChild(child: i32): i32 {
  const kind = get(child, Column.Type) & Flag.KindMask;
  if (kind === Kind.Element) return Content.Elements;
  if (kind === Kind.Whitespace) return Content.Text;
  if (kind === Kind.Text) return Content.Text | Content.NonWhitespace;
  if (kind !== Kind.CData) return 0;
  const start = get(child, Column.ValueStart);
  const end = get(child, Column.ValueEnd);
  for (let at = start; at < end; at++) if (byteAt(at) > Code.Space) return Content.Text | Content.NonWhitespace;
  return start < end ? Content.Text : 0;
}

function contentOf(element: i32): i32 {
  const end = get(element, Column.Link);
  let content = 0;
  for (let child = firstChild(element); child < end; child = nextChild(child)) {
    content |= inline.always(contentOfChild(child));
  }
  return content;
}

function siblingLink(child: i32): i32 {
  return load<i32>(child - record, Address.Siblings);
}

function setSiblingLink(child: i32, link: i32): void {
  store<i32>(child - record, link, Address.Siblings);
}

function nameRecordOf(entry: i32): i32 {
  return recordOf(get(entry, Column.Type) >>> Flag.NameShift);
}

/** Links each child element to the next of its name. */
function linkSiblings(element: i32): void {
  const end = get(element, Column.Link);
  for (let child = firstChild(element); child < end; child = nextChild(child)) {
    if (isElement(child)) store<i32>(nameRecordOf(child), 0, NameRecord.LastSibling);
  }
  for (let child = firstChild(element); child < end; child = nextChild(child)) {
    if (!isElement(child)) continue;
    const last = load<i32>(nameRecordOf(child), NameRecord.LastSibling);
    if (last !== 0) setSiblingLink(last, siblingLink(last) | child);
    setSiblingLink(child, last !== 0 ? FOLLOWS : 0);
    store<i32>(nameRecordOf(child), child, NameRecord.LastSibling);
  }
}

function isListed(name: i32): bool {
  for (let index = 0; index < listCount; index++) if (cell(Cell.Lists + index) === name) return true;
  return false;
}

/** Each function that writes members tracks the character before the next member: first a brace, then commas. */
function putAttributes(element: i32): i32 {
  const end = firstChild(element);
  let lead: i32 = Mark.OpenBrace;
  for (let attribute = element + Column.Size; attribute < end; attribute += Column.Size) {
    if (load<i32>(nameRecordOf(attribute), NameRecord.Flags) & NameFlag.IsDeclaration) continue;
    const type = get(attribute, Column.Type);
    putThree(lead, Code.Quote, Mark.At);
    inline.always(putName(type));
    putThree(Code.Quote, Mark.Colon, Code.Quote);
    inline.always(putValue(attribute, type, escaping));
    put(Code.Quote);
    lead = Code.Comma;
  }
  return lead;
}

function putChildren(element: i32, firstLead: i32, depth: i32): void {
  if (depth > MAX_DEPTH) {
    isTooDeep = true;
    return;
  }
  linkSiblings(element);
  const parent = depth === 0 ? 0 : get(element, Column.Type) >>> Flag.NameShift;
  const end = get(element, Column.Link);
  let lead = firstLead;
  for (let child = firstChild(element); child < end; child = nextChild(child)) {
    if (!isElement(child) || siblingLink(child) & FOLLOWS) continue;
    const name = get(child, Column.Type) >>> Flag.NameShift;
    const isList = siblingLink(child) !== 0 || isListed(name);
    let shapes: i32 = isList ? ValueShape.List : ValueShape.Alone;
    putTwo(lead, Code.Quote);
    putName(get(child, Column.Type));
    putTwo(Code.Quote, Mark.Colon);
    for (let item = child; item !== 0; item = siblingLink(item) & ~FOLLOWS) {
      if (isList) put(item === child ? Mark.OpenBracket : Code.Comma);
      shapes |= putElement(item, depth + 1);
    }
    if (isList) put(Code.CloseBracket);
    shapes |= (parent << ValueShape.ParentShift) | (name << ValueShape.NameShift);
    store<i32>(shapeCount++ << 2, shapes, Address.Shapes);
    lead = Code.Comma;
  }
}

/** Writes an element below the record, and returns its `ValueShape`. */
function putElement(element: i32, depth: i32): i32 {
  const lead = inline.always(putAttributes(element));
  const content = inline.always(contentOf(element));
  const markup = content & (Content.Elements | Content.NonWhitespace);
  const loss = markup === (Content.Elements | Content.NonWhitespace) ? ValueShape.LosesMarkup : 0;
  if (markup === Content.Elements) putChildren(element, lead, depth);
  else if (lead === Mark.OpenBrace) {
    put(Code.Quote);
    putText(element, escaping);
    put(Code.Quote);
    return ValueShape.Text | loss;
  } else if (content & Content.Text) putAllText(element, lead);
  put(Mark.CloseBrace);
  return ValueShape.Object | loss;
}

function putAllText(element: i32, lead: i32): void {
  put(lead);
  putLiteral(cell(Cell.TextKey));
  putText(element, escaping);
  put(Code.Quote);
}

/** Writes the record's own text, omitting whitespace-only runs between its child elements. */
function putOwnText(): void {
  const end = get(record, Column.Link);
  put(Code.Comma);
  putLiteral(cell(Cell.TextKey));
  let kept = outputEnd();
  let hasNonWhitespace = false;
  for (let child = firstChild(record); child < end; child = nextChild(child)) {
    const type = get(child, Column.Type);
    if (isText(type)) {
      putValue(child, type, escaping);
      if (contentOfChild(child) & Content.NonWhitespace) hasNonWhitespace = true;
    } else if ((type & Flag.KindMask) !== Kind.Comment) {
      if (!hasNonWhitespace) setOutputEnd(kept);
      kept = outputEnd();
      hasNonWhitespace = false;
    }
  }
  put(Code.Quote);
}

/**
 * Writes a complete element. `lists` is the number of list names in the cells. Returns the number of `ValueShape`s
 * stored at `Address.Shapes`, or -1 if nothing was written.
 */
export function writePlain(first: i32, inJson: i32, lists: i32): i32 {
  if (!hasRoom(GROWTH * sizeOf(first)) || get(first, Column.Link) - first > Max.PlainEntries * Column.Size) return -1;
  const start = outputEnd();
  record = first;
  escaping = inJson;
  listCount = lists;
  shapeCount = 0;
  isTooDeep = false;
  putLiteral(cell(Cell.Before));
  const lead = putAttributes(first);
  const content = contentOf(first);
  if (content & Content.Elements) {
    putChildren(first, lead, 0);
    if (content & Content.NonWhitespace) putOwnText();
  } else if (content & Content.Text) putAllText(first, lead);
  else if (lead === Mark.OpenBrace) put(lead);
  put(Mark.CloseBrace);
  putLiteral(cell(Cell.After));
  if (isTooDeep) setOutputEnd(start);
  return isTooDeep ? -1 : shapeCount;
}
