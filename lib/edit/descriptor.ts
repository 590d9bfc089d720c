import { codeOf } from "../base/errors.ts";
import { node } from "../input/platform.ts";
import { pause } from "./pause.ts";

function writeSome(descriptor: number, bytes: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    node("fs").write(descriptor, bytes, (error, written) => {
      // A non-blocking pipe or terminal returns EAGAIN while it is full.
      if (codeOf(error) === "EAGAIN") resolve(pause(1).then(() => 0));
      else if (error) reject(error);
      else resolve(written);
    });
  });
}

/** Writes at the position of an open descriptor, which it shares with whoever opened it. */
export async function writeToDescriptor(descriptor: number, data: string | Uint8Array): Promise<void> {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let at = 0; at < bytes.length; ) at += await writeSome(descriptor, bytes.subarray(at));
}
