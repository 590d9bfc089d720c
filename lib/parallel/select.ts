import { availableParallelism } from "node:os";
import { XmlError } from "../base/errors.ts";
import type { FileVersion } from "../input/file-version.ts";
import type { ReaderOptions } from "../input/options.ts";
import type { Batch } from "../output/batches.ts";
import { warnOfFields } from "../records/advice.ts";
import { plainObjectsFor } from "../records/plain-options.ts";
import { type Part, PartitionedFile } from "./file-reading.ts";
import { type Outcome, readPart, SLOT_SIZE } from "./read-part.ts";
import { compileSelection, portable, type Selection, type Window } from "./selection.ts";
import { ThreadPool } from "./thread-pool.ts";

const PART_SIZE = 2 * 2 ** 20;
/** Each part costs a thread some milliseconds, so parts grow while their output stays under `PART_SIZE`. */
const LARGEST_PART = 16 * 2 ** 20;
/** A large file starts with a small part, so that the warm-up in `readPart` runs from a split point. */
const FIRST_PART_SIZE = 20_000;

export interface ThreadOptions {
  /** The number of threads. Default: one per CPU core. */
  jobs?: number;
  /** The approximate number of bytes that a thread reads at a time. */
  partSize?: number;
  /** Set to continue after a file fails. Its error callback rethrows errors that must still end the run. */
  tally?: { onRead(): void; onError(error: unknown): void };
}

export function oneThread(source: string, obstacle: string): XmlError {
  return new XmlError("ONE_THREAD", `This input cannot be split, so it is read on one thread: ${obstacle}.`, {
    source,
  });
}

function threadStopped(source: string, failure: string): XmlError {
  const reason = `A thread stopped (${failure}). Its work is done again, so the output is complete but takes longer.`;
  return new XmlError("ONE_THREAD", reason, { source });
}

export function checkCount(name: string, count: number): number {
  if (Number.isInteger(count) && count >= 1) return count;
  throw new XmlError("BAD_CALL", `${name} must be a whole number, 1 or more.`);
}

interface Planned {
  reading: PartitionedFile;
  part: Part;
  ahead?: Promise<Outcome | undefined>;
  slot?: SharedArrayBuffer;
}

/**
 * Yields the records of local files, in order. Threads read only a few parts ahead of the consumer, so memory is
 * bounded. The calling thread rereads any part that they guessed wrong or did not finish. A batch's text is valid until
 * the next batch is requested.
 */
export async function* selectInParallel(
  files: string[],
  selection: Selection,
  window: Window,
  { jobs = availableParallelism(), partSize, tally }: ThreadOptions,
): AsyncGenerator<Batch> {
  const options: ReaderOptions = selection.options;
  const { query, shape } = compileSelection(selection);
  const plain = plainObjectsFor(selection, { onWarning: options.onWarning });
  const sent = { ...selection, options: portable(options) };
  // When the threads also format the output, the calling thread has time to read parts too, and it is ready first.
  const helps = shape !== "rows" && jobs > 1;
  const pool = new ThreadPool(helps ? jobs - 1 : jobs);
  const open = new Set<PartitionedFile>();
  let hasWarned = false;
  let hasRecords = false;
  /** Output bytes per input byte in the last part. */
  let outputRatio = 1;
  const sizeFor = (bytesLeft: number, isFirst: boolean): number => {
    if (partSize !== undefined) return partSize;
    if (isFirst && files.length === 1 && bytesLeft > LARGEST_PART) return FIRST_PART_SIZE;
    return Math.ceil(Math.max(PART_SIZE, Math.min(PART_SIZE / outputRatio, LARGEST_PART, bytesLeft / jobs / 4)));
  };

  /** Buffers are reused, because new ones would accumulate faster than they are garbage collected. */
  const freeSlots: SharedArrayBuffer[] = [];

  function readAhead(file: FileVersion, part: Part): Pick<Planned, "ahead" | "slot"> {
    const slot = freeSlots.pop() ?? new SharedArrayBuffer(SLOT_SIZE);
    return { ahead: pool.run({ file, selection: sent, slot, ...part }), slot };
  }

  function* plan(): Generator<Planned> {
    for (const file of files) {
      const reading = new PartitionedFile(file, query, shape, options, plain);
      open.add(reading);
      // With more files than threads, each thread reads whole files, so no warning is needed.
      if (reading.obstacle && files.length <= jobs) options.onWarning?.(oneThread(file, reading.obstacle));
      for (const part of reading.parts(sizeFor)) {
        const isAll = files.length === 1 && part.from.start === 0 && part.target === Infinity;
        yield { reading, part, ...(reading.forThreads && !isAll && readAhead(reading.forThreads, part)) };
      }
    }
  }

  async function helpUntil(ahead: Promise<unknown>): Promise<void> {
    let isDone = false;
    await Promise.race([ahead.then(() => (isDone = true)), undefined]);
    while (!isDone) {
      const waiting = pool.takeWaiting();
      if (!waiting) return;
      waiting.settle(await readPart(waiting.task, { query, shape }));
    }
  }

  const parts = plan();
  const planned: Planned[] = [];
  try {
    while (window.limit > 0) {
      for (
        let next = parts.next();
        !next.done && planned.push(next.value) < (helps ? 3 : 2) * jobs;
        next = parts.next()
      );
      const first = planned.shift();
      if (!first) {
        if (hasRecords) warnOfFields(query, files.length === 1 ? files[0] : "", options.onWarning);
        return;
      }
      if (helps && first.ahead) await helpUntil(first.ahead);
      try {
        for await (const batch of first.reading.take(first.part, first.ahead, window)) {
          options.signal?.throwIfAborted();
          hasRecords = true;
          yield batch;
        }
        if (first.part.target === Infinity && !first.reading.hasFailed) tally?.onRead();
      } catch (error) {
        if (!tally) throw error;
        tally.onError(error);
      }
      // Even a wrongly guessed part must finish before its buffer is reused, and before more parts are planned.
      const outcome = await first.ahead;
      const text = shape === "rows" ? undefined : outcome?.batch.text;
      const size = first.part.target - first.part.from.start;
      outputRatio = text instanceof Uint8Array && size < Infinity ? text.length / size : 1;
      if (first.slot) freeSlots.push(first.slot);
      if (first.part.target === Infinity && open.delete(first.reading)) first.reading.close();
      if (pool.failure !== undefined && !hasWarned) {
        hasWarned = true;
        options.onWarning?.(threadStopped(first.reading.file, pool.failure));
      }
      options.signal?.throwIfAborted();
    }
  } finally {
    for (const reading of open) reading.close();
    await pool.close();
  }
}
