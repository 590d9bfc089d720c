import { instantiate } from "../../base/webassembly.ts";
import { optional } from "../../input/platform.ts";
import { Name, NO_NAME } from "../names.ts";
import { WASM } from "./indexer.compiled.ts";
import { Address, Most } from "./layout.ts";

interface Exports {
  memory: WebAssembly.Memory;
  prepare(): void;
  nameCount(): number;
  forgetNames(): void;
  index(length: number): number;
  lineFeeds(length: number): number;
}

export interface Index {
  /** Valid only until the next piece of any document is indexed. */
  tape: Int32Array;
  /** The names by their numbers. */
  names: readonly Name[];
  lineFeeds: number;
}

/** Runs indexer.as.ts. One serves all documents, so a small one finds its names ready. */
export class Indexer {
  private readonly memory: ArrayBuffer;
  private readonly codes: Uint16Array;
  private readonly codeBytes: Buffer | undefined;
  /** When full it is replaced, not emptied, so that older tapes stay good. */
  private names = [NO_NAME];

  constructor(private readonly wasm: Exports) {
    wasm.prepare();
    this.memory = wasm.memory.buffer;
    this.codes = new Uint16Array(this.memory, Address.Codes, Most.Characters);
    this.codeBytes = optional("buffer")?.Buffer.from(this.memory, Address.Codes, 2 * Most.Characters);
  }

  /** `text` must be shorter than `Most.Characters`. */
  index(text: string): Index {
    const { wasm, codes, codeBytes } = this;
    if (codeBytes && text.length > 64) codeBytes.write(text, "utf16le");
    else for (let at = 0; at < text.length; at++) codes[at] = text.charCodeAt(at);
    if (this.names.length === Most.Names) {
      wasm.forgetNames();
      this.names = [NO_NAME];
    }
    const tape = new Int32Array(this.memory, Address.Tape, wasm.index(text.length));
    const { names } = this;
    for (const count = wasm.nameCount(); names.length <= count; ) names.push(new Name(this.spellingOf(names.length)));
    return { tape, names, lineFeeds: wasm.lineFeeds(text.length) };
  }

  private spellingOf(name: number): string {
    const [length] = new Uint8Array(this.memory, Address.NameFacts + 2 * name, 1);
    return String.fromCharCode(...new Uint16Array(this.memory, Address.Spellings + name * 2 * Most.NameLength, length));
  }
}

let shared: Indexer | null | undefined;

/** `null` where WebAssembly is missing or forbidden. The tokenizers then read every token, with the same result. */
export function sharedIndexer(): Indexer | null {
  if (shared !== undefined) return shared;
  const wasm = instantiate<Exports>(WASM);
  shared = wasm ? new Indexer(wasm) : null;
  return shared;
}
