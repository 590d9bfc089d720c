import { createReadStream } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { fromPlain, messageOf, XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import type { Batch } from "../../records/batches.ts";
import { compileSelection, portable, type Selection } from "../selection.ts";
import { cutRanges } from "../split.ts";
import { connect, DEFAULT_QUEUE, type JobData, type JobResult, partName } from "./connect.ts";

export interface Queueing {
  /** The URL of the Redis server. */
  redis: string;
  /** Default `"pulltag"`. */
  queue?: string;
  /** How many jobs to make. Default 16. */
  parts?: number;
  /** A shared folder for the parts' output while the work lasts. By default, the file's own. */
  workFolder?: string;
}

const DAY_SECONDS = 86_400;
const RETRIES = { attempts: 3, backoff: { type: "exponential", delay: 500 } };

async function* readPart(path: string): AsyncGenerator<string> {
  yield* createReadStream(path, "utf8");
}

/** @internal Submits the ranges of a file as jobs, and gives their output in order as they finish. */
export async function* selectThroughQueue(
  file: string,
  selection: Selection,
  queueing: Queueing,
): AsyncGenerator<Batch> {
  const { queue: name = DEFAULT_QUEUE, parts = 16, workFolder = dirname(file) } = queueing;
  const { signal, onWarning, onProgress, limits = {} } = selection.options;
  const { query } = compileSelection(selection);
  const { bullmq, redis } = await connect(queueing.redis);
  const connection = redis as never;
  const queue = new bullmq.Queue<JobData, JobResult>(name, { connection }).on("error", ignore);
  const events = new bullmq.QueueEvents(name, { connection }).on("error", ignore);
  const folder = resolve(workFolder, `.pulltag-${crypto.randomUUID()}`);
  let jobs: Awaited<ReturnType<typeof queue.addBulk>> = [];
  let onAbort: () => void = ignore;
  const aborted = new Promise<never>((_, reject) => (onAbort = () => reject(signal?.reason)));
  aborted.catch(ignore);
  signal?.addEventListener("abort", onAbort);
  try {
    // The workers report what is wrong in the file; only what concerns the whole of it is reported from here.
    const ofWhole = (warning: XmlError): void => (warning.code === "ONE_THREAD" ? onWarning?.(warning) : undefined);
    const ranges = await cutRanges(
      file,
      query,
      { ...selection.options, parts, onWarning: ofWhole, onProgress: undefined },
      true,
    );
    await mkdir(folder);
    await events.waitUntilReady();
    // JSON has no Infinity.
    const finite = Object.fromEntries(
      Object.entries(limits)
        .map(([key, value]) => [key, Math.min(value ?? NaN, Number.MAX_SAFE_INTEGER)])
        .filter(([, value]) => !Number.isNaN(value)),
    );
    const sent = { ...selection, options: { ...portable(selection.options), limits: finite } };
    const opts = { ...RETRIES, removeOnComplete: { age: DAY_SECONDS }, removeOnFail: { age: DAY_SECONDS } };
    jobs = await queue.addBulk(
      ranges.map((range, index) => ({
        name: `${basename(file)} ${index + 1}/${ranges.length}`,
        data: { range, selection: sent, folder, index },
        opts,
      })),
    );
    if ((await queue.getWorkersCount().catch(() => 1)) === 0) {
      onWarning?.(
        new XmlError("QUEUE", 'No worker is connected yet. Start one with "pulltag worker DIR --redis URL".'),
      );
    }
    for (const [index, job] of jobs.entries()) {
      signal?.throwIfAborted();
      const finished = job.waitUntilFinished(events).catch((error) => {
        throw new XmlError("QUEUE", `The job ${job.name} failed: ${messageOf(error)}`, {}, error);
      });
      const { count, guarded = 0, warnings, fault } = await Promise.race([finished, aborted]);
      for (const warning of warnings) onWarning?.(fromPlain(warning));
      if (count > 0) yield { count, guarded, rows: [], text: readPart(join(folder, partName(index))) };
      if (fault) throw fromPlain(fault);
      onProgress?.({ bytesRead: ranges[index].end, totalBytes: ranges[index].size });
    }
  } finally {
    signal?.removeEventListener("abort", onAbort);
    if (redis.status === "ready") await Promise.allSettled(jobs.map((job) => job.remove()));
    await Promise.allSettled([events.close(), queue.close()]);
    redis.disconnect();
    await rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(ignore);
  }
}
