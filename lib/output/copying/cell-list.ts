import type { WasmModule } from "../../parse/fast/module.ts";
import type { Piece } from "../../parse/fast/piece.ts";
import { Address, Max } from "../../parse/fast/wasm/layout.ts";
import { type Literal, WriterTables } from "./literals.ts";

/** The instructions for the WebAssembly writer for one record: the numbers of literals and names. */
export class CellList {
  readonly tables: WriterTables;
  private readonly cells: Int32Array;
  private length = 0;
  private hasAllLiterals = true;

  constructor(module: WasmModule) {
    this.tables = WriterTables.of(module);
    this.cells = module.numbers.subarray(Address.Cells / 4, Address.Cells / 4 + Max.Cells);
  }

  clear(): void {
    this.length = 0;
    this.hasAllLiterals = true;
  }

  addLiteral(literal: Literal): void {
    const number = this.tables.numberOf(literal);
    if (number < 0) this.hasAllLiterals = false;
    this.cells[this.length++] = number;
  }

  /** Adds a number whose meaning depends on the writer. */
  addNumber(number: number): void {
    this.cells[this.length++] = number;
  }

  /** Loads the piece into WebAssembly memory. Returns whether all cells fit and the tape's names are still loaded. */
  isReadyFor(piece: Piece): boolean {
    return (
      this.hasAllLiterals &&
      this.length <= this.cells.length &&
      piece.ensureInMemory().names.vocabulary === piece.vocabulary
    );
  }
}
