import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, XmlError } from "../../base/errors.ts";
import { answerWithin, RUN_SECONDS } from "./deadline.ts";
import type { JobData, JobQueue, JobResult } from "./job.ts";
import { removeJobs } from "./leftovers.ts";
import { jobIdOf } from "./run-id.ts";

const DAY_SECONDS = 86_400;
const JOB_OPTIONS = {
  attempts: 3,
  backoff: { type: "exponential", delay: 500 },
  removeOnComplete: { age: DAY_SECONDS },
  removeOnFail: { age: DAY_SECONDS },
};
const MAX_LOSSES = 5;
const LONGEST_PAUSE_MILLISECONDS = 200;

/**
 * The jobs of one run. It polls each job's state, because an event can be missed and no event signals that Redis has
 * lost a job. A job always writes the same output, so running it twice is harmless.
 */
export class Submission {
  constructor(
    private readonly queue: JobQueue,
    private readonly run: string,
    private readonly jobs: JobData[],
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Adds the jobs from `first` on. Redis skips those that it already has. */
  async submit(first = 0): Promise<void> {
    const jobs = this.jobs.slice(first).map((data) => ({
      name: this.nameOf(data.index),
      data,
      opts: { ...JOB_OPTIONS, jobId: jobIdOf(this.run, data.index) },
    }));
    await this.ask(this.queue.addBulk(jobs));
  }

  /** Removes from the queue the jobs of other runs, which are known to be over. */
  async removeRuns(runs: string[]): Promise<void> {
    for (const run of runs) await this.ask(removeJobs(this.queue, run));
  }

  /** Not every Redis lists its clients. If this one does not, a worker is assumed. */
  async hasWorker(): Promise<boolean> {
    return (await this.ask(this.queue.getWorkersCount().catch(() => 1))) > 0;
  }

  async resultOf(index: number): Promise<JobResult> {
    const id = jobIdOf(this.run, index);
    for (let losses = 0, pause = 5; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLISECONDS)) {
      const state = await this.ask(this.queue.getJobState(id));
      // Redis may also lose the job, or go back to a snapshot, between these two requests.
      const job = state === "completed" || state === "failed" ? await this.ask(this.queue.getJob(id)) : undefined;
      if (job?.returnvalue) return job.returnvalue;
      if (job?.finishedOn) {
        const reason = `The job ${job.name} failed: ${job.failedReason ?? "it has no result."}`;
        throw new XmlError("QUEUE", reason);
      }
      if (state === "unknown" || state === "completed" || state === "failed") {
        if (++losses === MAX_LOSSES) throw this.lost(index);
        await this.ask(this.queue.remove(id));
        await this.submit(index);
      }
      await sleep(pause);
    }
  }

  private nameOf(index: number): string {
    return `${basename(this.jobs[index].range.file)} ${index + 1}/${this.jobs.length}`;
  }

  private lost(index: number): XmlError {
    const problem = `The job ${this.nameOf(index)} disappeared from the queue ${MAX_LOSSES} times.`;
    const remedy = `Check that Redis keeps its data, and that the workers can see ${this.jobs[index].folder}.`;
    return new XmlError("QUEUE", `${problem} ${remedy}`);
  }

  private ask<T>(request: Promise<T>): Promise<T> {
    const answer = request.catch((error) => {
      throw new XmlError("QUEUE", `A request to Redis failed: ${messageOf(error)}`, {}, error);
    });
    return answerWithin(RUN_SECONDS, answer, this.signal);
  }
}
