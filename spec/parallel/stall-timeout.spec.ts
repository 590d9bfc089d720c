import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startWorker } from "../../lib/parallel/queue/worker.ts";
import { startRedis, withRedis } from "../support/redis.ts";
import { folderWith, recordingLogger } from "../support/world.ts";

test("a stallTimeout that is too long for a timer does not overflow one", withRedis, async (t) => {
  const { redis } = await startRedis(t);
  const logger = recordingLogger();
  process.on("warning", ({ name, message }) => name === "TimeoutOverflowWarning" && logger.warn(message));
  for (const stallTimeout of [2 ** 31, 2 ** 40, Infinity]) {
    const worker = await startWorker(folderWith(), { redis, stallTimeout, logger });
    await sleep(100);
    await worker.close();
  }
  assert.deepEqual(logger.lines, []);
});
