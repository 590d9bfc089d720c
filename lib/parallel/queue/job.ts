// The data exchanged between submitters and workers, which may run different releases. Only add optional keys.

import type { Queue } from "bullmq";
import type { PlainError } from "../../base/errors.ts";
import type { XmlRange } from "../../records/range.ts";
import type { Findings } from "../findings.ts";
import type { Selection } from "../selection.ts";

export interface JobData {
  range: XmlRange;
  selection: Selection;
  /** The folder for the part's output, and the part's number. */
  folder: string;
  index: number;
}

export interface JobResult extends Findings {
  count: number;
  /** How many cells the formula guard changed. Not every release reports it. */
  guarded?: number;
  /** An error in the file, located after the records that were written. */
  fault?: PlainError;
}

export type JobQueue = Queue<JobData, JobResult>;

export const partName = (index: number): string => `part-${Math.trunc(Number(index))}`;
