import type { Redis } from "ioredis";
import { codeOf, messageOf } from "../../base/errors.ts";
import type { Logger } from "../../base/logger.ts";

const QUIET_MILLISECONDS = 60_000;

/**
 * Returns a function that logs a worker's errors from Redis. BullMQ reports one at every retry, so this logs at most
 * one a minute, and one for a whole outage.
 */
export function redisErrorLog(redis: Redis, logger: Logger): (error: unknown) => void {
  let isDown = false;
  let quietUntil = 0;
  redis.on("ready", () => {
    if (isDown) logger.info("The connection to Redis is back.");
    isDown = false;
  });
  return (error) => {
    if (isDown) return;
    isDown = redis.status !== "ready";
    if (performance.now() < quietUntil) return;
    quietUntil = performance.now() + QUIET_MILLISECONDS;
    const detail = messageOf(error) || codeOf(error);
    // A socket reports its error before the client's status changes.
    const isLost = isDown || (error instanceof Error && "syscall" in error);
    if (isLost) logger.error(`The connection to Redis was lost (${detail}). Trying again until it is back.`, error);
    else logger.error(`A request to Redis failed: ${detail}`, error);
  };
}
