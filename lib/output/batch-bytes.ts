import type { WasmModule } from "../parse/fast/module.ts";
import { Address } from "../parse/fast/wasm/layout.ts";

const utf8 = new TextEncoder();

/** A buffer that is no longer in use. A thread would otherwise fill a new one for each part that it reads. */
let spare: Uint8Array | undefined;
const MOST_SPARE = 4 * 2 ** 20;

/** Gathers output as UTF-8, in order: what the WebAssembly has written, and text from the plain code. */
export class BatchBytes {
  private bytes = spare ?? new Uint8Array(0);
  private used = 0;
  private text = "";

  constructor(private readonly module: WasmModule | null) {
    spare = undefined;
  }

  get length(): number {
    return this.used + this.text.length;
  }

  /** To be called after `collect`, if anything has been copied since the last text. */
  addText(text: string): void {
    this.text += text;
  }

  /** Takes over what the WebAssembly has written. Its output is shared, so this must come before any wait. */
  collect(): void {
    const length = this.module?.wasm.takeOutput() ?? 0;
    if (length === 0) return;
    this.encodeText();
    this.makeRoom(length);
    this.bytes.set((this.module as WasmModule).memory.subarray(Address.Output, Address.Output + length), this.used);
    this.used += length;
  }

  /** Gives all so far, and starts again. The bytes are valid until more is added. */
  take(): Uint8Array {
    this.collect();
    this.encodeText();
    const taken = this.bytes.subarray(0, this.used);
    this.used = 0;
    return taken;
  }

  /** After this nothing may be added, and what was taken is no longer valid. */
  release(): void {
    if (this.bytes.length <= MOST_SPARE) spare = this.bytes;
  }

  private encodeText(): void {
    for (let room = this.text.length + 4; this.text !== ""; room = 3 * this.text.length) {
      this.makeRoom(room);
      const { read, written } = utf8.encodeInto(this.text, this.bytes.subarray(this.used));
      this.used += written;
      this.text = this.text.slice(read);
    }
  }

  private makeRoom(more: number): void {
    if (this.used + more <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.used + more, 2 * this.bytes.length));
    larger.set(this.bytes.subarray(0, this.used));
    this.bytes = larger;
  }
}
