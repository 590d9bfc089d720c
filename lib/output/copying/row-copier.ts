import type { WasmModule } from "../../parse/fast/module.ts";
import type { Piece } from "../../parse/fast/piece.ts";
import type { CompiledField } from "../../records/fields.ts";
import type { TapeFields } from "../../records/tape-fields.ts";
import { guardFormula } from "../cells.ts";
import { CellList } from "./cell-list.ts";
import { type CharacterEscape, Literal } from "./literals.ts";

/** Writes the fields that have been found on a tape. Returns `false` if it cannot. */
export type CopyRow = (piece: Piece, found: TapeFields) => boolean;

/** The text around the values of one field. A list has `between` between two values. */
export interface ColumnText<T = string> {
  before: T;
  between: T;
  after: T;
  missing: T;
}

/** The text that a format writes around the values of a row. */
export interface RowText {
  before: string;
  after: string;
  /** The names of the fields, in the order in which they are written. */
  names: string[];
  /** Returns `undefined` for a field that only the JavaScript formatter can write. */
  column(field: CompiledField, at: number): ColumnText | undefined;
  escaping: CharacterEscape;
  /** Escapes a whole value. */
  escape(text: string): string;
  guardsFormulas?: boolean;
  /** Whether a row that consists of one empty value is written in a special way. */
  marksEmptyRow?: boolean;
}

interface Slot extends ColumnText<Literal> {
  field: number;
  /** The last value that came from an ancestor. `rendered` is the complete output for it. */
  inherited: string | null;
  rendered: Literal | undefined;
}

export function rowCopier(module: WasmModule, fields: CompiledField[], text: RowText): CopyRow | undefined {
  const slots: Slot[] = [];
  for (const [at, name] of text.names.entries()) {
    const field = fields.findIndex((one) => one.name === name);
    const column = fields[field].as || fields[field].trim ? undefined : text.column(fields[field], at);
    if (!column) return undefined;
    const lead = at === 0 ? text.before : "";
    const [before, missing] = [new Literal(lead + column.before), new Literal(lead + column.missing)];
    const [between, after] = [new Literal(column.between), new Literal(column.after)];
    slots.push({ field, before, between, after, missing, inherited: null, rendered: undefined });
  }
  const cells = new CellList(module);
  const escaping = cells.tables.addressOf(text.escaping);
  const end = new Literal(text.after);
  const { guardsFormulas = false, marksEmptyRow = false } = text;

  function addInherited(slot: Slot, value: string): boolean {
    if (slot.inherited !== value) {
      const isPlain = !(guardsFormulas && guardFormula(value) !== value);
      slot.inherited = value;
      slot.rendered = isPlain ? new Literal(slot.before.text + text.escape(value) + slot.after.text) : undefined;
    }
    if (slot.rendered) cells.add(slot.rendered, -1);
    return slot.rendered !== undefined;
  }

  return (piece, { search: { first, lists }, inherited }) => {
    if (marksEmptyRow && slots.length === 1 && !inherited[0] && (first[0] < 0 || piece.hasNoText(first[0])))
      return false;
    cells.clear();
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      const value = inherited[slot.field];
      const list = lists[slot.field];
      if (value !== null) {
        if (!addInherited(slot, value)) return false;
      } else if (first[slot.field] < 0) cells.add(slot.missing, -1);
      else {
        cells.add(slot.before, first[slot.field]);
        for (let item = 1; list !== undefined && item < list.length; item++) cells.add(slot.between, list[item]);
        if (slot.after.text !== "") cells.add(slot.after, -1);
      }
    }
    cells.add(end, -1);
    return cells.write(piece, escaping, guardsFormulas);
  };
}
