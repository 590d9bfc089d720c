import { XmlError } from "../base/errors.ts";
import { DEFAULT_LIMITS, limitReason } from "../base/limits.ts";
import type { Chunks } from "./chunks.ts";
import { decodeWhole } from "./external.ts";

/** All the text of a source. The source is closed as soon as any of the signals aborts. */
export async function readWhole(
  chunks: Chunks,
  encoding: string | undefined,
  signals: readonly AbortSignal[],
): Promise<string> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  const close = (): void => chunks.close();
  const throwIfAborted = (): void => {
    for (const signal of signals) signal.throwIfAborted();
  };
  for (const signal of signals) signal.addEventListener("abort", close);
  try {
    throwIfAborted();
    for (let size = 0, chunk = await chunks.next(); chunk !== null; chunk = await chunks.next()) {
      size += chunk.length;
      if (size > DEFAULT_LIMITS.token) {
        throw new XmlError("LIMIT", { ...limitReason("token", DEFAULT_LIMITS), remedies: [] }, { source: chunks.name });
      }
      parts.push(Uint8Array.from(chunk as Uint8Array));
    }
  } finally {
    for (const signal of signals) signal.removeEventListener("abort", close);
    close();
    // A closed source looks as if it had ended or failed.
    throwIfAborted();
  }
  const bytes = new Uint8Array(await new Blob(parts).arrayBuffer());
  return decodeWhole(bytes, { name: chunks.name, charset: chunks.charset, override: encoding }).text;
}
