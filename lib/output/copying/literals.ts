import type { WasmModule } from "../../parse/fast/module.ts";
import { Address, EscapeTable, Max } from "../../parse/fast/wasm/layout.ts";
import type { Escaping } from "../escapings.ts";

const utf8 = new TextEncoder();

/** A string that the writer copies unchanged. */
export class Literal {
  /** Its index in the table of literals. Valid only while `generation` matches the table's. */
  number = 0;
  generation = -1;

  constructor(readonly text: string) {}
}

/** The literals and escapes in the WebAssembly's memory. All copiers of a thread share them. */
export class WriterTables {
  private static readonly ofModule = new WeakMap<WasmModule, WriterTables>();
  private readonly numbers = new Map<string, number>();
  private readonly escapings = new Map<Escaping, number>();
  private generation = 0;
  private end: number = Address.Literals;

  private constructor(private readonly module: WasmModule) {}

  static of(module: WasmModule): WriterTables {
    if (!WriterTables.ofModule.has(module)) WriterTables.ofModule.set(module, new WriterTables(module));
    return WriterTables.ofModule.get(module) as WriterTables;
  }

  /** Returns -1 if the table was full. The table is then cleared, and all numbers returned earlier are invalid. */
  numberOf(literal: Literal): number {
    if (literal.generation === this.generation) return literal.number;
    literal.number = this.numbers.get(literal.text) ?? this.add(literal.text);
    if (literal.number >= 0) literal.generation = this.generation;
    return literal.number;
  }

  /**
   * The address of an `EscapeTable`. It is generated from the JavaScript escaper, so that the two cannot disagree.
   */
  addressOf(escaping: Escaping): number {
    const known = this.escapings.get(escaping);
    if (known !== undefined) return known;
    const address = Address.Escapings + this.escapings.size * EscapeTable.Size;
    const { memory } = this.module;
    for (let code = 0; code < 128; code++) {
      const character = String.fromCharCode(code);
      const [text, quotes] = [escaping.replace(character), escaping.needsQuotes(character)];
      const at = address + EscapeTable.Replacements + 8 * code;
      // Only the escape of a control character can be too long, and a tape has none.
      memory.set(utf8.encode(text.slice(0, 6)), at);
      memory.set([text.length, quotes ? 1 : 0], at + EscapeTable.LengthShift / 8);
      // The writer must also stop at the start of a reference, and at whitespace that is normalized in attributes.
      if (text !== character || quotes || "&\t\n".includes(character)) {
        memory[address + EscapeTable.Stops + (code & 15)] |= 1 << (code >> 4);
      }
    }
    this.escapings.set(escaping, address);
    return address;
  }

  private add(text: string): number {
    const { memory, numbers } = this.module;
    const { read, written } = utf8.encodeInto(text, memory.subarray(this.end, Address.Cells));
    const number = this.numbers.size;
    if (read < text.length || number === Max.Literals) {
      this.numbers.clear();
      this.end = Address.Literals;
      this.generation++;
      return -1;
    }
    numbers.set([this.end, written], Address.LiteralSpans / 4 + 2 * number);
    this.end += written;
    this.numbers.set(text, number);
    return number;
  }
}
