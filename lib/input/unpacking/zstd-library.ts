import type { Transform } from "node:stream";
import zlib from "node:zlib";
import { messageOf } from "../../base/errors.ts";
import { LARGE_PIECE_SIZE } from "../chunks.ts";
import type { PullBytes } from "../compression.ts";
import { compressionError, corruptDataError } from "./decoder-errors.ts";
import { ZstdFrames } from "./zstd-frames.ts";

/** Available since Node 22.15. Its window is limited to 128 MiB by default. */
const node = zlib as unknown as { createZstdDecompress: (options: { chunkSize: number }) => Transform };

/** The letter "a" in a frame with a checksum. */
const SAMPLE = "28b52ffd0458090000615b6e8ca9";

async function* decodeFrame(parts: AsyncIterable<Buffer> | Buffer[], source: string): AsyncGenerator<Uint8Array, void> {
  let decoder: Transform | undefined;
  let failure: unknown;
  let wake = () => {};

  /** Yields output until `start` reports that it is done. */
  async function* outputOf(stream: Transform, start: (done: () => void) => void): AsyncGenerator<Uint8Array, void> {
    let isDone = false;
    start(() => {
      isDone = true;
      wake();
    });
    for (;;) {
      const bytes = stream.read();
      if (bytes) yield bytes;
      else if (failure) throw corruptDataError("zstd", messageOf(failure), source, failure);
      else if (isDone || stream.readableEnded) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  try {
    for await (const part of parts) {
      decoder ??= node
        .createZstdDecompress({ chunkSize: LARGE_PIECE_SIZE })
        .on("readable", () => wake())
        .on("end", () => wake())
        .on("error", (error) => {
          failure = error;
          wake();
        });
      yield* outputOf(decoder, (done) => decoder?.write(part, done));
    }
    if (decoder) yield* outputOf(decoder, () => decoder?.end());
  } finally {
    decoder?.destroy();
  }
}

/** Whether Node has a decoder that reads a valid frame and rejects one with a wrong checksum. */
async function hasWorkingDecoder(): Promise<boolean> {
  const decode = async (hex: string) => {
    let text = "";
    for await (const bytes of decodeFrame([Buffer.from(hex, "hex")], "")) text += String.fromCharCode(...bytes);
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
