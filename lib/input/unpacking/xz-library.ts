// Calls the WebAssembly of xz-decompress directly. The package's own stream holds a process-wide lock until it ends, so
// a second reader would wait forever for an unfinished first one. It also reports error codes only inside messages.

import type { XmlError } from "../../base/errors.ts";
import { NO_BYTES } from "../chunks.ts";
import { corruptDataError, type PullBytes } from "../compression.ts";
import { decompressFirstError } from "./decoder-errors.ts";

interface Decoder {
  memory: WebAssembly.Memory;
  create_context(): number;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

interface Loader {
  _getModuleInstance(): Promise<void>;
  _moduleInstance: { exports: Decoder } | undefined;
}

/** The 32-bit fields of a context. */
const FIELD = { capacity: 0, input: 1, inputPosition: 2, inputSize: 3, output: 4, outputPosition: 5 };
const OK = 0;
const STREAM_END = 1;
/** Indexed by the result codes of XZ Embedded. */
const UNSUPPORTED: Record<number, string> = {
  2: "a kind of checksum",
  3: "an amount of memory",
  4: "a dictionary size",
  6: "a filter or checksum",
};

let lastLoad: Promise<unknown> = Promise.resolve();

/**
 * Creates a separate instance, whose memory is freed with the reader. Loads run one at a time, because they share a
 * static field.
 */
function loadDecoder(): Promise<Decoder> {
  const load = lastLoad.then(async () => {
    const library = await import("xz-decompress");
    const loader = (library.default ?? library).XzReadableStream as unknown as Loader;
    const previous = loader._moduleInstance;
    await loader._getModuleInstance();
    const decoder = loader._moduleInstance?.exports as Decoder;
    loader._moduleInstance = previous;
    return decoder;
  });
  lastLoad = load.then(
    () => {},
    () => {},
  );
  return load;
}

function failureOf(result: number, source: string): XmlError {
  const feature = UNSUPPORTED[result];
  if (!feature) return corruptDataError("xz", "a stream is incomplete, or its data or checksum is wrong", source);
  return decompressFirstError("xz", `${feature} that only the xz program supports (Debian: xz-utils)`, source);
}

/** `pull` must not return an empty chunk, which the decoder treats as the end of the input. */
export async function* decodeXz(pull: PullBytes, source: string): AsyncGenerator<Uint8Array, void> {
  const decoder = await loadDecoder();
  const context = decoder.create_context();
  // Views are recreated on each use, because they become empty when the memory grows.
  const fields = () => new Uint32Array(decoder.memory.buffer, context, 6);
  const capacity = fields()[FIELD.capacity];
  let compressed: Uint8Array | null = NO_BYTES;
  let length = 0;
  for (;;) {
    const isDrained = length < capacity;
    if (isDrained && fields()[FIELD.inputPosition] === fields()[FIELD.inputSize]) {
      if (compressed?.length === 0) compressed = await pull();
      const part = compressed?.subarray(0, capacity) ?? NO_BYTES;
      new Uint8Array(decoder.memory.buffer).set(part, fields()[FIELD.input]);
      decoder.supply_input(context, part.length);
      compressed &&= compressed.subarray(part.length);
    }
    const result = decoder.get_next_output(context);
    length = fields()[FIELD.outputPosition];
    fields()[FIELD.outputPosition] = 0;
    if (length > 0) yield new Uint8Array(decoder.memory.buffer, fields()[FIELD.output], length);
    if (result === STREAM_END) return;
    if (result !== OK || (!compressed && length === 0)) throw failureOf(result, source);
  }
}
