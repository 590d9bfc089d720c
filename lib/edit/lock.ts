import { codeOf, XmlError } from "../base/errors.ts";
import { LockFolder } from "./lock-folder.ts";
import { pause } from "./pause.ts";
import { PendingFile } from "./pending-file.ts";
import { lockPathOf } from "./side-names.ts";
import { Turns } from "./turns.ts";

const RENEWAL_MILLISECONDS = 1000;
const PATIENCE_MILLISECONDS = 60_000;

export interface Lock {
  /**
   * Whether another process has taken over the lock. If not, any `PendingFile` that already exists is safe to commit,
   * however long this process pauses first, because the next holder removes that file before it reads the target.
   */
  isLost(): boolean;
  release(): void;
}

/** For each file, the queue of callers in this process that want its lock. Only the first one polls the disk. */
const lines = new Map<string, Turns>();
const held = new Set<LockFolder>();

function releaseAll(): void {
  for (const folder of held) folder.releaseIfHeld();
}

async function takeTurn(path: string, signal: AbortSignal | undefined): Promise<() => void> {
  const turns = lines.get(path) ?? new Turns();
  lines.set(path, turns);
  const end = await turns.take(signal);
  return () => {
    end();
    if (turns.isFree && lines.get(path) === turns) lines.delete(path);
  };
}

function tryAcquire(folder: LockFolder, name: string): boolean {
  try {
    return folder.tryAcquire();
  } catch (error) {
    const reason = `"${name}" could not be locked: its folder is not writable (${codeOf(error)}).`;
    throw new XmlError("LOCK", reason, {}, error);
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
 * Locks a file against all processes, using a folder next to it. Once `signal` is aborted, this does not wait: it
 * acquires the lock if it is free, and otherwise throws the signal's reason.
 */
export async function lockFile(path: string, name: string, signal?: AbortSignal): Promise<Lock> {
  const folder = new LockFolder(lockPathOf(path));
  const endTurn = await takeTurn(path, signal);
  try {
    for (const deadline = Date.now() + PATIENCE_MILLISECONDS; !tryAcquire(folder, name); ) {
      signal?.throwIfAborted();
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
    await PendingFile.sweep(path, lock.isLost);
  } catch (error) {
    lock.release();
    const reason = `"${name}" could not be locked: its temporary files could not be removed (${codeOf(error)}). Try again.`;
    throw new XmlError("LOCK", reason, {}, error);
  }
  return lock;
}
