import { parseLocation } from "../input/source.ts";
import type { Batch } from "../output/batches.ts";
import { MemberThreads } from "../parallel/members.ts";
import { oneThread, selectInParallel } from "../parallel/select.ts";
import type { Selection } from "../parallel/selection.ts";
import { plainObjectsFor } from "../records/plain-options.ts";
import { filesInFolder, isFolder } from "./documents.ts";
import { type ReadSettings, readInOrder } from "./read-in-order.ts";
import { warn } from "./terminal.ts";

async function* onThreads(given: string[], selection: Selection, settings: ReadSettings): AsyncGenerator<Batch> {
  const { window, jobs, tally } = settings;
  const { member } = selection.options;
  if (member !== undefined && !given.every(isFolder))
    return yield* readInOrder(given, selection, settings, new MemberThreads(selection, jobs));
  const stream = given.find((file) => file === "-" || typeof parseLocation(file) !== "string");
  if (stream !== undefined) {
    warn(oneThread(stream, "it is a pipe or URL"));
    return yield* readInOrder(given, selection, settings);
  }
  const skipFolder = (error: unknown): string[] => {
    if (!tally) throw error;
    tally.onError(error);
    return [];
  };
  const lists = given.map((file) =>
    isFolder(file) ? filesInFolder(file, member).catch(skipFolder) : [parseLocation(file) as string],
  );
  const options = { ...selection.options, member: undefined };
  yield* selectInParallel((await Promise.all(lists)).flat(), { ...selection, options }, window, { jobs, tally });
}

async function* onWorkers(
  files: string[],
  selection: Selection,
  queueing: NonNullable<ReadSettings["queueing"]>,
): AsyncGenerator<Batch> {
  const { selectThroughQueue } = await import("../parallel/queue/select.ts");
  const plain = plainObjectsFor(selection, { onWarning: warn });
  for (const file of files) yield* selectThroughQueue(file, selection, queueing, plain?.shapes);
}

/** Reads through the queue or on threads, if the settings ask for either. */
export function readFiles(files: string[], selection: Selection, settings: ReadSettings): AsyncIterable<Batch> {
  if (settings.queueing) return onWorkers(files, selection, settings.queueing);
  return (settings.jobs > 1 ? onThreads : readInOrder)(files, selection, settings);
}
