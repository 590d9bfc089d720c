import type { WasmModule } from "../parse/fast/module.ts";
import { Address } from "../parse/fast/wasm/layout.ts";

const utf8 = new TextEncoder();

/** A released buffer, kept for reuse. Otherwise a thread would allocate a new one for each part that it reads. */
let spare: Uint8Array | undefined;
const MAX_SPARE_BYTES = 4 * 2 ** 20;

/** Collects output as UTF-8, in order: bytes written by the WebAssembly, and text from the JavaScript formatter. */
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

  /** If the WebAssembly has written anything since the last text, call `collect` first. */
  addText(text: string): void {
    this.text += text;
  }

  /** Copies what the WebAssembly has written. Its output buffer is shared, so call this before any `await`. */
  collect(): void {
    const length = this.module?.wasm.takeOutput() ?? 0;
    if (length === 0) return;
    this.encodeText();
    this.makeRoom(length);
    this.bytes.set((this.module as WasmModule).memory.subarray(Address.Output, Address.Output + length), this.used);
    this.used += length;
  }

  /** Returns the collected bytes and clears the buffer. The bytes are valid until more is added. */
  take(): Uint8Array {
    this.collect();
    this.encodeText();
    const taken = this.bytes.subarray(0, this.used);
    this.used = 0;
    return taken;
  }

  /** After this call nothing may be added, and the bytes returned by `take` are no longer valid. */
  release(): void {
    if (this.bytes.length <= MAX_SPARE_BYTES) spare = this.bytes;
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
