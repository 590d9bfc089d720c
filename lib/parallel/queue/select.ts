import { dirname } from "node:path";
import { fromPlain, XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import type { Batch } from "../../output/batches.ts";
import { warnOfFields } from "../../records/advice.ts";
import type { ShapeTracker } from "../../records/plain-shapes.ts";
import { mergeFields, replay } from "../findings.ts";
import { compileSelection, portable, type Selection } from "../selection.ts";
import { cutRanges } from "../split.ts";
import { connect } from "./connect.ts";
import { answerWithin, STOP_SECONDS } from "./deadline.ts";
import { removeJobs, sweepFolders } from "./leftovers.ts";
import { newRunId } from "./run-id.ts";
import { Submission } from "./submission.ts";
import { WorkFolder } from "./work-folder.ts";

/** Options that specify the queue and how the work is divided. */
export interface Queueing {
  /** The URL of the Redis server. */
  redis: string;
  /** The queue name. Default `"pulltag"`. */
  queue?: string;
  /** The number of jobs to create. Default 16. */
  parts?: number;
  /** A shared folder for the temporary output of the jobs. Default: the folder that contains the file. */
  workFolder?: string;
}

/** JSON has no Infinity. */
function forJson(selection: Selection): Selection {
  const limits = Object.fromEntries(
    Object.entries(selection.options.limits ?? {})
      .map(([key, value]) => [key, Math.min(value ?? NaN, Number.MAX_SAFE_INTEGER)])
      .filter(([, value]) => !Number.isNaN(value)),
  );
  return { ...selection, options: { ...portable(selection.options), limits } };
}

/**
 * @internal Submits the ranges of a file as jobs, and yields their output in order as they finish. `shapes` tracks the
 * plain objects across all files of a run.
 */
export async function* selectThroughQueue(
  file: string,
  selection: Selection,
  queueing: Queueing,
  shapes?: ShapeTracker,
): AsyncGenerator<Batch> {
  const { parts = 16, workFolder = dirname(file) } = queueing;
  const { signal, onWarning, onProgress } = selection.options;
  const { query } = compileSelection(selection);
  const connection = await connect(queueing.redis, queueing.queue, signal);
  const run = newRunId();
  const folder = new WorkFolder(workFolder, run);
  try {
    // The workers report problems inside the file. Only warnings about the file as a whole are reported here.
    const ofWhole = (warning: XmlError): void => (warning.code === "ONE_THREAD" ? onWarning?.(warning) : undefined);
    const ranges = await cutRanges(
      file,
      query,
      { ...selection.options, parts, onWarning: ofWhole, onProgress: undefined },
      true,
    );
    const sent = forJson(selection);
    const jobs = ranges.map((range, index) => ({ range, selection: sent, folder: folder.path, index }));
    const submission = new Submission(connection.queue, run, jobs, signal);
    await submission.removeRuns(await sweepFolders(workFolder));
    await folder.create();
    await submission.submit();
    if (!(await submission.hasWorker())) {
      onWarning?.(
        new XmlError("QUEUE", 'No worker is connected yet. Start one with "pulltag worker DIR --redis URL".'),
      );
    }
    let hasRecords = false;
    for (const [index, range] of ranges.entries()) {
      const result = await submission.resultOf(index);
      const { count, guarded = 0, fault } = result;
      // An earlier release ignores the option, and writes whole elements.
      if (selection.plain && !result.shapes)
        throw new XmlError("QUEUE", "A worker cannot write plain objects. Upgrade pulltag on all workers.");
      replay(result, shapes, file, onWarning);
      mergeFields(result, query);
      hasRecords ||= count > 0;
      if (count > 0) yield { count, guarded, rows: [], text: folder.readPart(index) };
      if (fault) throw fromPlain(fault);
      onProgress?.({ bytesRead: range.end, totalBytes: range.size });
    }
    if (hasRecords) warnOfFields(query, file, onWarning);
  } finally {
    // Workers discard any remaining jobs once the folder is gone.
    await answerWithin(STOP_SECONDS, removeJobs(connection.queue, run)).catch(ignore);
    connection.close();
    await folder.remove();
  }
}
