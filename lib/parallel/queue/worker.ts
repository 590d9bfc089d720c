import { realpath } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Job } from "bullmq";
import { messageOf, toPlain, XmlError } from "../../base/errors.ts";
import { defaultLogger, type Logger } from "../../base/logger.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { PendingFile } from "../../edit/pending-file.ts";
import { readFailure } from "../../input/chunks.ts";
import { realPathUnder } from "../../input/fence.ts";
import type { ReaderOptions } from "../../input/options.ts";
import { batchesOf, writeBatches } from "../../records/batches.ts";
import type { GuardCount } from "../../records/formats.ts";
import { openRange } from "../../records/range.ts";
import { compileSelection, portable } from "../selection.ts";
import { connect, DEFAULT_QUEUE, type JobData, type JobResult, partName } from "./connect.ts";

export interface WorkerOptions {
  /** The URL of the Redis server. */
  redis: string;
  /** Default `"pulltag"`. */
  queue?: string;
  /** After how many milliseconds of silence a worker counts as dead, and its job goes to another. Default 15,000. */
  stallTimeout?: number;
  logger?: Logger;
}

const MOST_WARNINGS = 100;

/** A job comes from outside, so every path in it is checked, and it may not name a place for DTDs. */
async function runJob(job: Job<JobData>, root: string): Promise<JobResult> {
  const { selection, index } = job.data;
  const under = (path: string): string => realPathUnder(root, resolve(root, path), path);
  const range = { ...job.data.range, file: under(job.data.range.file) };
  const pending = new PendingFile(join(under(job.data.folder), partName(index)));
  const result: JobResult & GuardCount = { count: 0, guarded: 0, warnings: [] };
  let percent = 0;
  const options: ReaderOptions = {
    ...portable({ ...selection.options, baseUrl: undefined }),
    onWarning: (warning) => void (result.warnings.length < MOST_WARNINGS && result.warnings.push(toPlain(warning))),
    onProgress({ bytesRead }) {
      const now = Math.min(100, Math.floor((20 * bytesRead) / (range.end - range.start)) * 5);
      if (now > percent) job.updateProgress(now).catch(ignore);
      percent = now;
    },
  };
  const { query, shape } = compileSelection({ ...selection, options });
  const pull = openRange(range, query, options);
  async function* counted(): ReturnType<typeof batchesOf> {
    try {
      for await (const batch of batchesOf(pull, shape)) {
        result.count += batch.count;
        result.guarded += batch.guarded;
        yield batch;
      }
    } catch (error) {
      // Trying again mends a failed read, but not a fault in the file.
      if (!(error instanceof XmlError) || error.code === "IO") throw error;
      result.fault = toPlain(error);
    }
  }
  try {
    await writeBatches(counted(), shape, (text) => pending.write(text), { head: false, tail: false, before: 0 });
    await pending.seal();
    await pending.commit();
  } finally {
    pending.discard();
  }
  return result;
}

/**
 * Takes ranges from the queue until it is closed. It reads and writes only under `folder`.
 *
 * @example
 * const worker = await startWorker("/shared", { redis: "redis://queue.internal" });
 * process.once("SIGTERM", () => worker.close());
 */
export async function startWorker(folder: string, options: WorkerOptions): Promise<{ close(): Promise<void> }> {
  const { queue = DEFAULT_QUEUE, stallTimeout = 15_000, logger = defaultLogger } = options;
  const root = resolve(folder);
  await realpath(root).catch((error) => Promise.reject(readFailure(error, folder)));
  const { bullmq, redis } = await connect(options.redis);
  const work = (job: Job<JobData>): Promise<JobResult> =>
    runJob(job, root).catch((error) => {
      const isFinal = error instanceof XmlError && error.code !== "IO" && error.code !== "NOT_FOUND";
      throw isFinal ? new bullmq.UnrecoverableError(error.message) : error;
    });
  const settings = { lockDuration: stallTimeout, stalledInterval: Math.ceil(stallTimeout / 2), maxStalledCount: 3 };
  const worker = new bullmq.Worker<JobData, JobResult>(queue, work, { connection: redis as never, ...settings });
  worker.on("active", (job) => logger.info(`Started ${job.name}`));
  worker.on("completed", (job, { count }) => logger.info(`Finished ${job.name}: ${count} records`));
  worker.on("failed", (job, error) => logger.error(`Failed ${job?.name}: ${error.message}`));
  worker.on("error", (error) => logger.error(messageOf(error)));
  await worker.waitUntilReady();
  return {
    async close(): Promise<void> {
      await worker.close();
      redis.disconnect();
    },
  };
}
