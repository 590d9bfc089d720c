import type { Redis } from "ioredis";
import { codeOf, messageOf, type PlainError, XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import type { XmlRange } from "../../records/range.ts";
import type { Selection } from "../selection.ts";

export const DEFAULT_QUEUE = "pulltag";

export interface JobData {
  range: XmlRange;
  selection: Selection;
  /** The folder for the part's output, and the part's number. */
  folder: string;
  index: number;
}

export interface JobResult {
  count: number;
  /** How many cells the formula guard changed. Workers of release 0.1 do not report it. */
  guarded?: number;
  warnings: PlainError[];
  /** A fault in the file, which follows the records that were written. */
  fault?: PlainError;
}

export const partName = (index: number): string => `part-${Math.trunc(Number(index))}`;

/** Loads the optional peers, and connects. The first connection fails at once; a lost one is made again. */
export async function connect(url: string): Promise<{ bullmq: typeof import("bullmq"); redis: Redis }> {
  const [bullmq, ioredis] = await Promise.all([import("bullmq"), import("ioredis")]).catch((error) => {
    if (!/MODULE_NOT_FOUND$/.test(codeOf(error) ?? "")) throw error;
    throw new XmlError(
      "QUEUE",
      "Working through Redis needs two more packages. Run: npm install bullmq ioredis",
      {},
      error,
    );
  });
  if (typeof url !== "string") throw new XmlError("BAD_CALL", 'redis must be a URL, such as "redis://localhost:6379".');
  const redis = new ioredis.Redis(url, { lazyConnect: true, maxRetriesPerRequest: null });
  let cause: unknown;
  redis.on("error", ignore).once("error", (error) => (cause = error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    redis.disconnect();
    throw new XmlError(
      "QUEUE",
      `Redis cannot be reached: ${messageOf(cause ?? error) || codeOf(cause)}.`,
      {},
      cause ?? error,
    );
  }
  return { bullmq, redis };
}
