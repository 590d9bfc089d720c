import { join, resolve } from "node:path";
import type { Job } from "bullmq";
import { toPlain, XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { PendingFile } from "../../files/pending-file.ts";
import { realPathUnder } from "../../input/fence.ts";
import type { ReaderOptions } from "../../input/options.ts";
import { batchesOf, writeBatches } from "../../output/batches.ts";
import type { GuardCount } from "../../output/formats.ts";
import { plainObjectsFor } from "../../records/plain-options.ts";
import { openRange } from "../../records/range.ts";
import { fieldFindingsOf, notingShapes } from "../findings.ts";
import { compileSelection, portable } from "../selection.ts";
import { type JobData, type JobResult, partName } from "./job.ts";

const MAX_WARNINGS = 100;

/** A job is untrusted input, so every path in it is checked, and its `baseUrl` for DTDs is ignored. */
export async function runJob(job: Job<JobData>, root: string, signal: AbortSignal): Promise<JobResult> {
  const { selection, index } = job.data;
  const under = (path: string): string => realPathUnder(root, resolve(root, path), path);
  const range = { ...job.data.range, file: under(job.data.range.file) };
  const pending = new PendingFile(join(under(job.data.folder), partName(index)));
  const result: JobResult & GuardCount = { count: 0, guarded: 0, warnings: [] };
  let percent = 0;
  const options: ReaderOptions = {
    ...portable({ ...selection.options, baseUrl: undefined }),
    signal,
    onWarning: (warning) => void (result.warnings.length < MAX_WARNINGS && result.warnings.push(toPlain(warning))),
    onProgress({ bytesRead }) {
      const now = Math.min(100, Math.floor((20 * bytesRead) / (range.end - range.start)) * 5);
      if (now > percent) job.updateProgress(now).catch(ignore);
      percent = now;
    },
  };
  const { query, shape } = compileSelection({ ...selection, options });
  const plain = selection.plain ? plainObjectsFor(selection, notingShapes(result)) : undefined;
  const pull = openRange(range, { ...query, isOneOfMany: true }, options);
  async function* counted(): ReturnType<typeof batchesOf> {
    try {
      for await (const batch of batchesOf(pull, shape, plain)) {
        result.count += batch.count;
        result.guarded += batch.guarded;
        yield batch;
      }
    } catch (error) {
      // A retry can fix an I/O error, but not an error in the file.
      if (!(error instanceof XmlError) || error.code === "IO") throw error;
      result.fault = toPlain(error);
    }
  }
  try {
    await writeBatches(counted(), shape, (text) => pending.write(text), { head: false, tail: false, before: 0 });
    await pending.syncAndClose();
    await pending.commit();
  } finally {
    pending.discard();
  }
  return { ...result, fields: fieldFindingsOf(query) };
}
