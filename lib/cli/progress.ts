import { createRequire } from "node:module";
import type { SingleBar } from "cli-progress";
import type { ReaderOptions } from "../input/options.ts";
import { isErrorTerminal, isOutputTerminal } from "./standard-streams.ts";

const QUIET_MILLISECONDS = 500;

let bar: SingleBar | undefined;

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0);

function duration(seconds: number): string {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.ceil(seconds / 60)} min`;
}

/** Removes the progress bar. The next progress update shows it again. */
export function clearProgress(): void {
  bar?.stop();
  bar = undefined;
}

/**
 * Returns a callback that shows a progress bar after a short delay. The bar appears only on a terminal, and never while
 * data is being printed to that terminal.
 */
export function progressOf(printsMeanwhile: boolean, label = ""): ReaderOptions["onProgress"] {
  if (!isErrorTerminal() || (printsMeanwhile && isOutputTerminal())) return undefined;
  clearProgress();
  const began = performance.now();
  let [earlierFiles, last] = [0, 0];
  process.once("exit", clearProgress);
  return ({ bytesRead, totalBytes }) => {
    if (bytesRead < last) earlierFiles += last;
    last = bytesRead;
    const elapsed = performance.now() - began;
    if (elapsed < QUIET_MILLISECONDS) return;
    const speed = ((earlierFiles + bytesRead) / elapsed) * 1000;
    const payload = {
      read: megabytes(bytesRead),
      speed: megabytes(speed),
      left: duration(((totalBytes ?? 0) - bytesRead) / speed),
    };
    if (!bar) {
      const { SingleBar: Bar, Presets }: typeof import("cli-progress") = createRequire(import.meta.url)("cli-progress");
      const format = totalBytes
        ? "{bar} {percentage}%  {read} MB  {speed} MB/s  {left} left"
        : "{read} MB  {speed} MB/s";
      bar = new Bar({ format: label + format, clearOnComplete: true, barsize: 30 }, Presets.shades_classic);
      bar.start(totalBytes ?? 1, bytesRead, payload);
    }
    bar.setTotal(totalBytes ?? 1);
    bar.update(bytesRead, payload);
  };
}
