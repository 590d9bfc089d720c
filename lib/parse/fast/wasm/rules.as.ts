// §3.3: applies a DTD's attribute rules to a start tag on the tape. A default becomes an entry like any other attribute.
import { byteAt, Code, get, set } from "./bytes.as";
import { Address, Column, Flag, Max, NameRecord, Rule } from "./layout";
import { recordOf } from "./names.as";

/** Stores the rules of an element, and returns their address or a `Rule` verdict. Called once for each name. */
declare function addRules(element: i32): i32;

/** Whether any tape has had a default. */
export let hasDefaults = false;

/** Whether §3.3.3 may change this value, if its attribute is not CDATA. */
function mayCollapse(attribute: i32): bool {
  if (get(attribute, Column.Type) & Flag.Escaped) return true;
  const start = get(attribute, Column.ValueStart);
  const end = get(attribute, Column.ValueEnd);
  for (let at = start; at < end; at++) {
    if (byteAt(at) === Code.Space && (at === start || at === end - 1 || byteAt(at + 1) === Code.Space)) return true;
  }
  return false;
}

function representativeOf(name: i32): i32 {
  return load<i32>(recordOf(name), NameRecord.Representative);
}

/**
 * `own` is the entry of the start tag at the byte `start`, and `end` the entry after its attributes. Returns the entry
 * after its defaults, or -1 if the tokenizer must read the tag.
 */
export function applyRules(element: i32, own: i32, end: i32, start: i32): i32 {
  let rule = load<i32>(element << 2, Address.RulesByName);
  if (rule === Rule.Unknown) rule = addRules(element);
  if (rule === Rule.None) return end;
  if (rule === Rule.Refused) return -1;
  let next = end;
  for (; load<i32>(rule, Rule.Name) !== 0; rule += Rule.Size) {
    const name = load<i32>(rule, Rule.Name);
    let attribute = own + Column.Size;
    for (; attribute < next; attribute += Column.Size) {
      if (representativeOf(get(attribute, Column.Type) >>> Flag.NameShift) === representativeOf(name)) break;
    }
    if (attribute < next) {
      if (get(attribute, Column.Type) >>> Flag.NameShift !== name) return -1;
      if (load<i32>(rule, Rule.IsTokenized) && mayCollapse(attribute)) return -1;
    } else if (load<i32>(rule, Rule.ValueStart) !== 0) {
      const isTapeFull = next > (Max.SpareEntries + (2 * start) / 3) * Column.Size;
      if (isTapeFull || next - own > Max.Attributes * Column.Size) return -1;
      set(next, Column.Type, Flag.Default | (name << Flag.NameShift));
      set(next, Column.Start, start);
      set(next, Column.ValueStart, load<i32>(rule, Rule.ValueStart));
      set(next, Column.ValueEnd, load<i32>(rule, Rule.ValueEnd));
      next += Column.Size;
      hasDefaults = true;
    }
  }
  return next;
}
