// Removes the jobs and folders of runs that have ended. Anything without a run id in its name is never touched.
import { readdir } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import type { Job } from "bullmq";
import { codeOf } from "../../base/errors.ts";
import { realPathUnder } from "../../input/fence.ts";
import type { JobData, JobQueue } from "./job.ts";
import { runOfFolder, runOfJob } from "./run-id.ts";
import { isAbandoned, removeFolder } from "./work-folder.ts";

function jobIdsIn(queue: JobQueue): Promise<string[]> {
  return queue.getRanges(["wait", "delayed", "active", "completed", "failed"], 0, -1);
}

/** An active job cannot be removed. Its worker removes it in the next sweep. */
export async function removeJobs(queue: JobQueue, run: string): Promise<void> {
  const ids = (await jobIdsIn(queue)).filter((id) => runOfJob(id) === run);
  await Promise.all(ids.map((id) => queue.remove(id)));
}

/** For a submitter: removes the abandoned work folders in `parent`, and returns their runs. */
export async function sweepFolders(parent: string): Promise<string[]> {
  const removed: string[] = [];
  for (const entry of await readdir(parent, { withFileTypes: true }).catch(() => [])) {
    const path = join(parent, entry.name);
    const run = entry.isDirectory() ? runOfFolder(path) : undefined;
    if (run === undefined || !(await isAbandoned(path, run))) continue;
    await removeFolder(path);
    removed.push(run);
  }
  return removed;
}

/**
 * For a worker: whether a job's submitter has stopped waiting. If so, the work folder is removed before this returns.
 */
export async function releaseIfOver(job: Job<JobData>, root: string): Promise<boolean> {
  const run = runOfJob(job.id ?? "");
  const folder = job.data?.folder;
  if (run === undefined || typeof folder !== "string" || runOfFolder(folder) !== run) return false;
  const under = (path: string): string => realPathUnder(root, resolve(root, path), path);
  let parent: string | undefined;
  let path: string;
  try {
    parent = under(dirname(folder));
    path = under(folder);
  } catch (error) {
    // If the parent is missing too, this worker lacks the storage, and the job fails with that reason.
    return parent !== undefined && codeOf(error) === "NOT_FOUND";
  }
  if (runOfFolder(path) !== run || !(await isAbandoned(path, run))) return false;
  await removeFolder(path);
  return true;
}

/** For a worker: removes every run in the queue that has ended, even if its jobs have finished. */
export async function sweepQueue(queue: JobQueue, root: string): Promise<void> {
  const oneJobOfEach = new Map((await jobIdsIn(queue)).map((id) => [runOfJob(id), id]));
  for (const [run, id] of oneJobOfEach) {
    if (run === undefined) continue;
    const job = await queue.getJob(id);
    if (job && (await releaseIfOver(job, root))) await removeJobs(queue, run);
  }
}
