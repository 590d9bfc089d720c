import { codeOf, XmlError } from "../base/errors.ts";
import { pause } from "../base/maybe-promise.ts";
import { PendingFile } from "../files/pending-file.ts";
import { lockPathOf } from "../files/sidecar-paths.ts";
import { node } from "../input/platform.ts";
import { LockFolder } from "./lock-folder.ts";
import { Turns } from "./turns.ts";

const RENEWAL_MILLISECONDS = 1000;
const LOCK_TIMEOUT_MILLISECONDS = 60_000;

export interface Lock {
  /**
   * Whether another process has taken over the lock. If not, any `PendingFile` that already exists is safe to commit,
   * however long this process pauses first, because the next holder removes that file before it reads the target.
   */
  isLost(): boolean;
  release(): void;
}

/** Only one caller in this process polls the disk for a lock. */
const turns = new Turns();
const held = new Set<LockFolder>();

function releaseAll(): void {
  for (const folder of held) folder.releaseIfHeld();
}

function describeFailure(code: string | undefined, folder: LockFolder): string {
  const lockName = node("path").basename(folder.path);
  if (code === "ENOTDIR") return `"${lockName}" exists and is not a folder. Remove or rename it.`;
  if (code === "EACCES" || code === "EPERM" || code === "EROFS") return `its folder is not writable (${code}).`;
  return `"${lockName}" could not be created (${code}).`;
}

function tryAcquire(folder: LockFolder, name: string): boolean {
  try {
    return folder.tryAcquire();
  } catch (error) {
    throw new XmlError("LOCK", `"${name}" could not be locked: ${describeFailure(codeOf(error), folder)}`, {}, error);
  }
}

function hold(folder: LockFolder, endTurn: () => void): Lock {
  const renewal = setInterval(() => folder.renew(), RENEWAL_MILLISECONDS);
  renewal.unref?.();
  if (held.add(folder).size === 1) process.on("exit", releaseAll);
  return {
    isLost: () => !folder.isHeld,
    release(): void {
      clearInterval(renewal);
      folder.releaseIfHeld();
      if (held.delete(folder) && held.size === 0) process.off("exit", releaseAll);
      endTurn();
    },
  };
}

/**
 * Locks a file against all processes, using a folder next to it. With `ifTaken`, this does not wait: it acquires the
 * lock if it is free, and otherwise throws that error.
 */
export async function lockFile(path: string, name: string, ifTaken?: Error): Promise<Lock> {
  if (ifTaken && turns.isTaken(path)) throw ifTaken;
  const folder = new LockFolder(lockPathOf(path));
  const endTurn = await turns.take(path);
  try {
    for (const deadline = Date.now() + LOCK_TIMEOUT_MILLISECONDS; !tryAcquire(folder, name); ) {
      if (ifTaken) throw ifTaken;
      if (Date.now() > deadline) {
        throw new XmlError("LOCK", `"${name}" could not be locked: another process holds the lock. Try again.`);
      }
      await pause(2 + Math.random() * 10);
    }
  } catch (error) {
    endTurn();
    throw error;
  }
  const lock = hold(folder, endTurn);
  try {
    await PendingFile.removeLeftovers(path, lock.isLost);
  } catch (error) {
    lock.release();
    const reason = `"${name}" could not be locked: its temporary files could not be removed (${codeOf(error)}). Try again.`;
    throw new XmlError("LOCK", reason, {}, error);
  }
  return lock;
}
