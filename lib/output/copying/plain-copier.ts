import type { WasmModule } from "../../parse/fast/module.ts";
import type { Vocabulary } from "../../parse/fast/name-table.ts";
import { Address, Max, ValueShape } from "../../parse/fast/wasm/layout.ts";
import type { PlainObjects } from "../../records/plain-object.ts";
import { RECORD } from "../../records/plain-shapes.ts";
import type { CopyElement } from "../../records/record-stream.ts";
import { IN_JSON } from "../escapings.ts";
import { CellList } from "./cell-list.ts";
import { Literal } from "./literals.ts";

/** The size of the cache of settled shapes, as a power of two. */
const CACHE_BITS = 12;

/**
 * Writes plain objects. It declines a record whose shapes are not settled yet, so that only the JavaScript code emits
 * warnings.
 */
export function plainCopier(module: WasmModule, plain: PlainObjects, before: string, after: string): CopyElement {
  const { wasm } = module;
  const cells = new CellList(module);
  const escaping = cells.tables.addressOf(IN_JSON);
  const literals = [before, after, '"#text":"'].map((text) => new Literal(text));
  const found = module.numbers.subarray(Address.Shapes / 4, Address.Shapes / 4 + Max.PlainEntries);
  const settled = new Int32Array(2 ** CACHE_BITS);
  let known = { vocabulary: undefined as Vocabulary | undefined, names: 1, lists: [] as number[] };

  function syncVocabulary(vocabulary: Vocabulary): void {
    if (known.vocabulary !== vocabulary) {
      known = { vocabulary, names: 1, lists: [] };
      settled.fill(0);
    }
    for (; known.names < vocabulary.names.length; known.names++) {
      if (plain.lists.has(vocabulary.names[known.names].text)) known.lists.push(known.names);
    }
  }

  function areSettled(count: number, { names }: Vocabulary): boolean {
    for (let at = 0; at < count; at++) {
      const shape = found[at];
      const slot = Math.imul(shape, 0x9e3779b1) >>> (32 - CACHE_BITS);
      if (settled[slot] === shape) continue;
      const parent = shape >> ValueShape.ParentShift;
      const name = names[(shape >> ValueShape.NameShift) & (Max.Names - 1)].text;
      if (!plain.shapes.isSettled(parent === 0 ? RECORD : names[parent].text, name, shape & ValueShape.Mask))
        return false;
      settled[slot] = shape;
    }
    return true;
  }

  return (_, piece, entry) => {
    syncVocabulary(piece.vocabulary);
    const { lists } = known;
    cells.clear();
    for (let at = 0; at < literals.length; at++) cells.addLiteral(literals[at]);
    for (let at = 0; at < lists.length; at++) cells.addNumber(lists[at]);
    if (!cells.isReadyFor(piece)) return false;
    const start = wasm.outputEnd();
    const count = wasm.writePlain(entry, escaping, lists.length);
    if (count >= 0 && areSettled(count, piece.vocabulary)) return true;
    wasm.setOutputEnd(start);
    return false;
  };
}
