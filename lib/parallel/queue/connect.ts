import type { Redis } from "ioredis";
import { codeOf, messageOf, XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { answerWithin, RUN_SECONDS } from "./deadline.ts";
import type { JobData, JobQueue, JobResult } from "./job.ts";

export interface Connection {
  bullmq: typeof import("bullmq");
  redis: Redis;
  queue: JobQueue;
  /** Does not wait for Redis. */
  close(): void;
}

type IoRedis = { Redis: typeof Redis };

function loadPeers(): Promise<[typeof import("bullmq"), IoRedis]> {
  return Promise.all([import("bullmq"), import("ioredis")]).catch((error) => {
    if (!/MODULE_NOT_FOUND$/.test(codeOf(error) ?? "")) throw error;
    const reason = "Using a Redis queue requires two more packages. Run: npm install bullmq ioredis";
    throw new XmlError("QUEUE", reason, {}, error);
  });
}

function clientFor(ioredis: IoRedis, url: string): Redis {
  try {
    if (typeof url === "string")
      return new ioredis.Redis(url, { lazyConnect: true, maxRetriesPerRequest: null, disconnectTimeout: 200 });
  } catch {
    // The original error is omitted because it contains the URL, which may contain a password.
  }
  throw new XmlError("BAD_CALL", 'redis must be a URL, such as "redis://localhost:6379".');
}

/** BullMQ uses several keys in one command. A cluster refuses that, unless a hash tag puts them all on this node. */
async function checkKeys(redis: Redis, name: string): Promise<void> {
  try {
    await redis.exists(`bull:${name}:wait`, `bull:${name}:active`);
  } catch (error) {
    if (!/^cluster_enabled:1/m.test(await redis.info("cluster"))) throw error;
    const reason = "This Redis is part of a cluster, which is not supported. Use a standalone Redis server.";
    throw new XmlError("QUEUE", reason, {}, error);
  }
}

/** Loads the optional peer dependencies and opens a queue. The first connection is not retried; a lost one is. */
export async function connect(url: string, name = "pulltag", signal?: AbortSignal): Promise<Connection> {
  if (typeof name !== "string" || name === "" || name.includes(":")) {
    const reason = `Invalid queue name "${name}". It must not be empty or contain ":".`;
    throw new XmlError("BAD_CALL", reason);
  }
  const [bullmq, ioredis] = await loadPeers();
  const redis = clientFor(ioredis, url);
  let cause: unknown;
  redis.on("error", ignore).once("error", (error) => (cause = error));
  async function open(): Promise<JobQueue> {
    await redis.connect();
    await checkKeys(redis, name);
    const queue = new bullmq.Queue<JobData, JobResult>(name, { connection: redis as never }).on("error", ignore);
    await queue.waitUntilReady();
    return queue;
  }
  try {
    const queue = await answerWithin(RUN_SECONDS, open(), signal);
    const close = (): void => {
      queue.close().catch(ignore);
      redis.disconnect();
    };
    return { bullmq, redis, queue, close };
  } catch (error) {
    redis.disconnect();
    if (error instanceof XmlError || signal?.aborted) throw error;
    const reason = `Redis cannot be reached: ${messageOf(cause ?? error) || codeOf(cause)}.`;
    throw new XmlError("QUEUE", reason, {}, cause ?? error);
  }
}
