import type { Transform } from "node:stream";
import zlib from "node:zlib";
import { messageOf } from "../../base/errors.ts";
import { LARGE_PIECE_SIZE } from "../chunks.ts";
import { compressionError, corruptDataError, type PullBytes } from "../compression.ts";
import { ZlibReader } from "../zlib-reader.ts";
import { ZstdFrames } from "./zstd-frames.ts";

/** Available since Node 22.15. Its window is limited to 128 MiB by default. */
const node = zlib as unknown as { createZstdDecompress: (options: { chunkSize: number }) => Transform & zlib.Zlib };

/** The letter "a" in a frame with a checksum. */
const SAMPLE = "28b52ffd0458090000615b6e8ca9";

async function* decodeFrame(
  parts: AsyncIterator<Buffer, void> | Iterator<Buffer>,
  source: string,
): AsyncGenerator<Uint8Array, void> {
  const nextPart = async (): Promise<Buffer | null> => (await parts.next()).value ?? null;
  const first = await nextPart();
  // A skippable frame has no parts.
  if (!first) return;
  const unread = [first];
  const reader = new ZlibReader(node.createZstdDecompress({ chunkSize: LARGE_PIECE_SIZE }), {
    pull: () => unread.pop() ?? nextPart(),
    corruptError: (cause) => corruptDataError("zstd", messageOf(cause), source, cause),
  });
  try {
    for (let bytes = await reader.next(); bytes; bytes = await reader.next()) yield bytes;
  } finally {
    reader.close();
  }
}

/** Whether Node has a decoder that reads a valid frame and rejects one with a wrong checksum. */
async function hasWorkingDecoder(): Promise<boolean> {
  const decode = async (hex: string) => {
    let text = "";
    for await (const bytes of decodeFrame([Buffer.from(hex, "hex")].values(), ""))
      text += String.fromCharCode(...bytes);
    return text;
  };
  if (!node.createZstdDecompress) return false;
  const [good, bad] = await Promise.allSettled([decode(SAMPLE), decode(`${SAMPLE.slice(0, -2)}00`)]);
  return good.status === "fulfilled" && good.value === "a" && bad.status === "rejected";
}

/** Decodes with Node's zlib, using a decoder for each frame. */
export async function* decodeZstd(pull: PullBytes, source: string): AsyncGenerator<Uint8Array, void> {
  if (!(await hasWorkingDecoder())) {
    throw compressionError(
      "This version of Node cannot read zstd data. Install the zstd program (Debian: zstd).",
      source,
    );
  }
  const frames = new ZstdFrames(pull, source);
  do yield* decodeFrame(frames.frame(), source);
  while (await frames.hasMore());
}
