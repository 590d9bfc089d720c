import { instantiate } from "../../base/webassembly.ts";
import { optional } from "../platform.ts";
import { WASM } from "./decode.compiled.ts";
import { Address } from "./layout.ts";

/** Below this, setting up costs more than it saves. */
const SHORTEST = 4096;

const nodeBuffer = optional("buffer");
const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
let fast: { memory: Buffer; decode(length: number): number } | null | undefined;

function setUp(): typeof fast {
  const wasm = instantiate<{ decode(length: number): number }>(WASM);
  return wasm ? { memory: Buffer.from(wasm.memory.buffer), decode: wasm.decode } : null;
}

/** Whole characters as text, or `undefined` if a byte is bad. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  if (nodeBuffer && bytes.length >= SHORTEST && bytes.length <= Address.BytesEnd - Address.Bytes) {
    if (nodeBuffer.isAscii(bytes)) return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    if (fast === undefined) fast = setUp();
    if (fast) {
      fast.memory.set(bytes, Address.Bytes);
      const length = fast.decode(bytes.length);
      return length < 0 ? undefined : fast.memory.toString("utf16le", Address.Codes, Address.Codes + 2 * length);
    }
  }
  try {
    return strict.decode(bytes);
  } catch {
    return undefined;
  }
}
