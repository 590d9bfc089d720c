import { parseLocation } from "../input/source.ts";
import { type Batch, batchesOf } from "../output/batches.ts";
import { compileSelection, type Selection, useUp, type Window } from "../parallel/selection.ts";
import { Parser } from "../parse/parser.ts";
import { warnOfFields } from "../records/advice.ts";
import { plainObjectsFor } from "../records/plain-options.ts";
import { RecordStream } from "../records/record-stream.ts";
import { sourceOf } from "./flags.ts";
import { warn } from "./terminal.ts";

export async function* onOneThread(files: string[], selection: Selection, window: Window): AsyncGenerator<Batch> {
  const { query, shape } = compileSelection(selection);
  const plain = plainObjectsFor(selection, { onWarning: warn });
  let hasRecords = false;
  for (const file of files) {
    if (window.limit === 0) return;
    const parser = new Parser(sourceOf(file), selection.options);
    const stream = new RecordStream(parser, { ...query, ...window, isOneOfMany: files.length > 1 });
    yield* batchesOf(stream, shape, plain);
    hasRecords ||= stream.matched > window.offset;
    useUp(window, stream.matched);
  }
  if (files.length > 1 && hasRecords && window.limit > 0) warnOfFields(query, "", warn);
}

export async function* onThreads(
  files: string[],
  selection: Selection,
  window: Window,
  jobs: number,
): AsyncGenerator<Batch> {
  const { selectInParallel, oneThread } = await import("../parallel/select.ts");
  const locations = files.map(parseLocation);
  const stream = files.find((file, at) => file === "-" || typeof locations[at] !== "string");
  if (stream !== undefined) warn(oneThread(stream, "it is a pipe or URL"));
  yield* stream === undefined
    ? selectInParallel(locations as string[], selection, window, { jobs })
    : onOneThread(files, selection, window);
}

export async function* onWorkers(
  files: string[],
  selection: Selection,
  flags: { redis?: string; queue?: string; parts?: number },
): AsyncGenerator<Batch> {
  const { selectThroughQueue } = await import("../parallel/queue/select.ts");
  const queueing = { ...flags, redis: flags.redis as string };
  const plain = plainObjectsFor(selection, { onWarning: warn });
  for (const file of files) yield* selectThroughQueue(file, selection, queueing, plain?.shapes);
}
