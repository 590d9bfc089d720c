import type { AttributeRule, Dtd } from "../dtd/dtd.ts";
import type { WasmModule } from "./module.ts";
import type { Vocabulary } from "./name-table.ts";
import { Address, Max, Rule } from "./wasm/layout.ts";

const utf8 = new TextEncoder();
/** Characters that a piece cannot contain, so that the code that reads a tape does not expect them. */
const NOT_ON_TAPE = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** Tells the scanner the attribute rules of the document that it scans. They are stored when an element first occurs. */
export class RuleTable {
  /** Weak, because the module outlives the documents. */
  private dtd: WeakRef<Dtd> | undefined = undefined;
  private vocabulary: Vocabulary | undefined = undefined;
  private end: number = Address.Rules;

  constructor(private readonly module: WasmModule) {}

  /** Call this before each scan with these rules. */
  use(dtd: Dtd): void {
    const { memory, names } = this.module;
    if (this.dtd?.deref() === dtd && this.vocabulary === names.vocabulary) return;
    this.dtd = new WeakRef(dtd);
    this.vocabulary = names.vocabulary;
    this.end = Address.Rules;
    memory.fill(0, Address.RulesByName, Address.Rules);
  }

  /** See `addRules` in wasm/rules.as.ts. */
  add(element: number): number {
    const { numbers, names } = this.module;
    const rules = this.dtd?.deref()?.attributeRules.get(names.vocabulary.names[element].text);
    const address = !rules ? Rule.None : rules.isCharged ? Rule.Refused : this.store(rules.list);
    numbers[Address.RulesByName / 4 + element] = address;
    return address;
  }

  private store(rules: readonly AttributeRule[]): number {
    const first = this.end;
    const end = first + (rules.length + 1) * Rule.Size;
    if (end > Address.RulesEnd) return Rule.Refused;
    const { vocabulary } = this.module.names;
    const words: number[] = [];
    for (const { name, isTokenized, value } of rules) {
      const number = this.numberOf(name.text);
      const span = value === undefined ? [0, 0] : this.spanOf(value);
      if (number === 0 || !span) return Rule.Refused;
      if (value !== undefined)
        vocabulary.longestDefault = Math.max(vocabulary.longestDefault, name.text.length + value.length + 4);
      words.push(number, Number(isTokenized), ...span);
    }
    this.module.numbers.set([...words, 0], first / 4);
    this.end = end;
    return first;
  }

  /** The scanner's number for a name, or 0. */
  private numberOf(name: string): number {
    const spelling = utf8.encode(name);
    if (spelling.length > Max.NameLength) return 0;
    const start = Address.Spelling - Address.Bytes;
    this.module.memory.set(spelling, Address.Spelling);
    return this.module.wasm.search(start, start + spelling.length);
  }

  /** Where a default value is, relative to the piece. */
  private spanOf(value: string): number[] | undefined {
    const vocabulary = this.module.names.vocabulary;
    const bytes = utf8.encode(value);
    let start = vocabulary.defaultStarts.get(value);
    if (start === undefined) {
      const address = Address.Defaults + vocabulary.defaultBytes;
      if (address + bytes.length > Address.DefaultsEnd || NOT_ON_TAPE.test(value)) return undefined;
      this.module.memory.set(bytes, address);
      start = address - Address.Bytes;
      vocabulary.addDefault(value, start, bytes.length);
    }
    return [start, start + bytes.length];
  }
}
