import { realpath } from "node:fs/promises";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Job } from "bullmq";
import { XmlError } from "../../base/errors.ts";
import { defaultLogger, type Logger } from "../../base/logger.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { type OptionNames, warnOfMisspelledOptions } from "../../base/misspelled-options.ts";
import { clampDelay } from "../../base/timers.ts";
import { readFailure } from "../../input/chunks.ts";
import { connect } from "./connect.ts";
import { answerWithin, RUN_SECONDS, STOP_SECONDS } from "./deadline.ts";
import { redisErrorLog } from "./error-log.ts";
import type { JobData, JobResult } from "./job.ts";
import { releaseIfOver, sweepQueue } from "./leftovers.ts";
import { runJob } from "./run-job.ts";

/** Options for `startWorker`. */
export interface WorkerOptions {
  /** The URL of the Redis server. */
  redis: string;
  /** The queue name. Default `"pulltag"`. */
  queue?: string;
  /** How many milliseconds a worker may be unresponsive before its job is reassigned. Default 15,000. */
  stallTimeout?: number;
  /** Receives job progress and errors. By default, warnings and errors go to the console. */
  logger?: Logger;
}

const OPTIONS: OptionNames<WorkerOptions> = { redis: true, queue: true, stallTimeout: true, logger: true };
const SWEEP_MILLISECONDS = 5000;

/**
 * Starts a worker that processes jobs from `submitSelection` until it is closed. It reads and writes only under
 * `folder`. `close` lets the current job finish, unless Redis is down.
 *
 * @example
 * const worker = await startWorker("/shared", { redis: "redis://queue.internal" });
 * process.once("SIGTERM", () => worker.close());
 */
export async function startWorker(folder: string, options: WorkerOptions): Promise<{ close(): Promise<void> }> {
  const { logger = defaultLogger } = options;
  const stallTimeout = clampDelay(options.stallTimeout ?? 15_000);
  warnOfMisspelledOptions(options, OPTIONS, (warning) => logger.warn(warning.message, warning));
  const root = resolve(folder);
  await realpath(root).catch((error) => Promise.reject(readFailure(error, folder)));
  const connection = await connect(options.redis, options.queue);
  const { bullmq, redis, queue } = connection;
  const logError = redisErrorLog(redis, logger);
  const stopping = new AbortController();
  const dropped = new WeakSet<Job>();
  let current: Promise<unknown> | undefined;

  async function work(job: Job<JobData>): Promise<JobResult> {
    if (await releaseIfOver(job, root)) {
      dropped.add(job);
      job.opts.removeOnFail = true;
      throw new bullmq.UnrecoverableError("Its work folder is gone.");
    }
    return runJob(job, root, stopping.signal).catch((error) => {
      const isFinal = error instanceof XmlError && error.code !== "IO" && error.code !== "NOT_FOUND";
      throw isFinal ? Object.assign(new bullmq.UnrecoverableError(error.message), { cause: error }) : error;
    });
  }

  function track(job: Job<JobData>): Promise<JobResult> {
    const result = work(job);
    current = result.catch(ignore).then(() => (current = undefined));
    return result;
  }

  const settings = { lockDuration: stallTimeout, stalledInterval: Math.ceil(stallTimeout / 2), maxStalledCount: 3 };
  const worker = new bullmq.Worker<JobData, JobResult>(queue.name, track, { connection: redis as never, ...settings });
  worker.on("active", (job) => logger.info(`Started ${job.name}`));
  worker.on("completed", (job, { count }) => logger.info(`Finished ${job.name}: ${count} records`));
  worker.on("failed", (job, error) => {
    if (job && dropped.has(job)) logger.info(`Dropped ${job.name}: its submitter has stopped`);
    else logger.error(`Failed ${job?.name}: ${error.message}`, error);
  });
  worker.on("error", logError);

  async function sweepUntilStopped(): Promise<void> {
    for (;;) {
      await sweepQueue(queue, root).catch((error) => stopping.signal.aborted || logError(error));
      await sleep(SWEEP_MILLISECONDS, undefined, { signal: stopping.signal });
    }
  }

  const isRedisUp = (): Promise<boolean> => answerWithin(STOP_SECONDS, redis.ping()).then(Boolean, () => false);

  async function close(): Promise<void> {
    await worker.pause(true);
    let isUp = await isRedisUp();
    while (isUp && current) {
      await Promise.race([current, sleep(200)]);
      isUp = await isRedisUp();
    }
    // Unless forced, BullMQ waits for Redis. A job that is abandoned here stalls, and is reassigned to another worker.
    await answerWithin(STOP_SECONDS, worker.close(!isUp)).catch(ignore);
    stopping.abort();
    await current;
    connection.close();
  }

  await answerWithin(RUN_SECONDS, worker.waitUntilReady()).catch(async (error) => {
    await close();
    throw error;
  });
  sweepUntilStopped().catch(ignore);
  let closing: Promise<void> | undefined;
  return { close: () => (closing ??= close()) };
}
