// A run is one submission of one file. Its id names its jobs and its work folder, and says which process owns them.
import { createHash, randomBytes } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { basename } from "node:path";
import { codeOf } from "../../base/errors.ts";

const RUN_ID = "[0-9a-f]{16}-\\d+-[0-9a-f]{24}";
const FOLDER_NAME = new RegExp(`^\\.pulltag-(${RUN_ID})$`);
const JOB_ID = new RegExp(`^(${RUN_ID})-\\d+$`);

/**
 * Equal for two processes only if they share a process id namespace. Containers may share a host name without sharing
 * that.
 */
function machineId(): string {
  const hash = createHash("sha256").update(hostname());
  try {
    hash.update(readFileSync("/proc/sys/kernel/random/boot_id")).update(readlinkSync("/proc/self/ns/pid"));
  } catch {
    // Only Linux has these.
  }
  return hash.digest("hex").slice(0, 16);
}

/** It is random, because a counter in Redis starts again when Redis loses its data. */
export const newRunId = (): string => `${machineId()}-${process.pid}-${randomBytes(12).toString("hex")}`;

export const jobIdOf = (run: string, index: number): string => `${run}-${index}`;

export const folderNameOf = (run: string): string => `.pulltag-${run}`;

export const runOfJob = (id: string): string | undefined => JOB_ID.exec(id)?.[1];

export const runOfFolder = (path: string): string | undefined => FOLDER_NAME.exec(basename(path))?.[1];

/** Whether the submitter's process exists, or `undefined` if it is on another machine. */
export function isSubmitterAlive(run: string): boolean | undefined {
  const [machine, pid] = run.split("-");
  if (machine !== machineId()) return undefined;
  try {
    return process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}
