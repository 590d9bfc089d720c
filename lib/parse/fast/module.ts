import { optional } from "../../input/platform.ts";
import { NameTable } from "./name-table.ts";
import { RuleTable } from "./rule-table.ts";
import { WASM } from "./wasm/compiled.ts";
import { Address } from "./wasm/layout.ts";

/** The functions of wasm/main.as.ts, where each is described. A `bool` there is 0 or 1 here. */
export interface Exports {
  memory: WebAssembly.Memory;
  validate(length: number): number;
  normalizeLineEnds(length: number): number;
  lineFeedCount(): number;
  extraByteCount(): number;
  countLineFeeds(from: number, to: number): number;
  countUnits(from: number, to: number): number;
  scan(length: number, hasForbidden: number, appliesRules: number): number;
  search(start: number, end: number): number;
  deepest(): number;
  decode(from: number, to: number, first: number, type: number): number;
  decodeValues(used: number, flags: number): number;
  locateValues(used: number): void;
  encode(count: number, first: number): number;
  takeOutput(): number;
  outputEnd(): number;
  setOutputEnd(end: number): void;
  writePlain(entry: number, escaping: number, lists: number): number;
  escapeValue(entry: number, escaping: number): number;
  writeJson(entry: number, escaping: number): number;
  writeXml(entry: number, inText: number, inAttribute: number, declarations: number): number;
}

/** The owner of the data in the memory. `evict` tells it to copy the data out before another owner takes over. */
export interface MemoryOwner {
  evict(): void;
}

/**
 * The WebAssembly instance and views of its memory. All documents in a thread share one, so that a small document needs
 * no setup and reuses known names. The memory never grows, so the views stay valid.
 */
export class WasmModule {
  readonly wasm: Exports;
  readonly memory: Uint8Array;
  readonly numbers: Int32Array;
  readonly bytes: Uint8Array;
  /** The same range as `bytes`. */
  readonly view: DataView;
  readonly tape: Int32Array;
  readonly spans: Int32Array;
  readonly names: NameTable;
  readonly rules = new RuleTable(this);
  private readonly buffer: Buffer | undefined;
  private owner: MemoryOwner | undefined = undefined;

  constructor(binary: Uint8Array<ArrayBuffer>) {
    const imports = {
      "names.as": { addName: (start: number, end: number) => this.names.add(start, end) },
      "rules.as": { addRules: (element: number) => this.rules.add(element) },
    };
    this.wasm = new WebAssembly.Instance(new WebAssembly.Module(binary), imports).exports as unknown as Exports;
    const { buffer } = this.wasm.memory;
    this.memory = new Uint8Array(buffer).fill(255, Address.Masks, Address.Masks + 16);
    for (let byte = 0, at = Address.Repeated; byte < 256; byte++, at += 16) this.memory.fill(byte, at, at + 16);
    for (const [name, character] of Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" })) {
      const slot = (name.charCodeAt(0) + name.charCodeAt(1)) & 15;
      this.memory.set([name.length + 2, character.charCodeAt(0)], Address.Predefined + 2 * slot);
    }
    this.numbers = new Int32Array(buffer);
    this.bytes = this.memory.subarray(Address.Bytes, Address.Codes);
    this.view = new DataView(buffer, Address.Bytes, this.bytes.length);
    this.tape = this.numbers.subarray(Address.Tape / 4, Address.Output / 4);
    this.spans = this.numbers.subarray(Address.Spans / 4, Address.Stack / 4);
    this.buffer = optional("buffer")?.Buffer.from(buffer);
    this.names = new NameTable(this.memory, this.numbers);
  }

  /** Assigns the memory to an owner, and returns whether it was already the owner. */
  acquire(owner: MemoryOwner | undefined): boolean {
    if (this.owner === owner) return true;
    this.owner?.evict();
    this.owner = owner;
    return false;
  }

  /** Releases the memory if this owner has it, without copying the data out. */
  release(owner: MemoryOwner): void {
    if (this.owner === owner) this.owner = undefined;
  }

  /** Returns a byte range of the piece with one character for each byte. The result is correct only for ASCII bytes. */
  asciiText(from: number, to: number): string {
    const start = Address.Bytes + from;
    const end = Address.Bytes + to;
    return this.buffer?.toString("latin1", start, end) ?? this.decodeWith("latin1", start, end);
  }

  decodedText(count: number): string {
    const end = Address.Codes + 2 * count;
    return this.buffer?.toString("utf16le", Address.Codes, end) ?? this.decodeWith("utf-16le", Address.Codes, end);
  }

  /** Adds text to the piece as UTF-8. Returns the piece's new length, or -1 if the text has a lone surrogate. */
  appendText(text: string, length: number): number {
    if (this.buffer) this.buffer.write(text, Address.Codes, "utf16le");
    else {
      const codes = new Uint16Array(this.memory.buffer, Address.Codes);
      for (let at = 0; at < text.length; at++) codes[at] = text.charCodeAt(at);
    }
    return this.wasm.encode(text.length, length);
  }

  private decodeWith(encoding: string, start: number, end: number): string {
    return new TextDecoder(encoding, { ignoreBOM: true }).decode(this.memory.subarray(start, end));
  }
}

let shared: WasmModule | null | undefined;

/** Returns `null` if WebAssembly is missing or forbidden. The tokenizers then read everything, with the same result. */
export function sharedModule(): WasmModule | null {
  if (shared !== undefined) return shared;
  try {
    // Its memory is little-endian, and typed arrays over it are in the machine's order.
    const isLittleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
    const binary =
      optional("buffer")?.Buffer.from(WASM, "base64") ?? Uint8Array.from(atob(WASM), (byte) => byte.charCodeAt(0));
    shared = isLittleEndian ? new WasmModule(binary) : null;
  } catch {
    shared = null;
  }
  return shared;
}
