import { codeOf, XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import loadLockfile from "./proper-lockfile.cts";

/** A lock that its holder has not renewed for this long is taken to be a dead process's. */
const STALE_MILLISECONDS = 4000;
const PATIENCE_MILLISECONDS = 60_000;

export interface Lock {
  /** Set if another process has taken it over. */
  isLost: boolean;
  release(): Promise<void>;
}

/** For each file, the turn of the last in this process to ask for it. Only the first in line polls the disk. */
const queues = new Map<string, Promise<void>>();

async function takeTurn(path: string): Promise<() => void> {
  const earlier = queues.get(path);
  let pass: () => void = ignore;
  const mine = new Promise<void>((resolve) => (pass = resolve));
  queues.set(path, mine);
  await earlier;
  return () => {
    if (queues.get(path) === mine) queues.delete(path);
    pass();
  };
}

/** Locks a file against all processes, by a folder beside it. Without `wait`, gives `undefined` if it is held. */
export async function lockFile(path: string, name: string, wait: boolean): Promise<Lock | undefined> {
  if (!wait && queues.has(path)) return undefined;
  const endTurn = await takeTurn(path);
  const lock: Lock = { isLost: false, release: async () => endTurn() };
  const onCompromised = (): void => {
    lock.isLost = true;
  };
  for (const deadline = Date.now() + PATIENCE_MILLISECONDS; ; ) {
    try {
      const unlock = await loadLockfile().lock(path, {
        stale: STALE_MILLISECONDS,
        update: 1000,
        realpath: false,
        onCompromised,
      });
      lock.release = () => unlock().catch(ignore).finally(endTurn);
      return lock;
    } catch (error) {
      const isHeld = codeOf(error) === "ELOCKED";
      if (!isHeld || !wait || Date.now() > deadline) {
        endTurn();
        if (isHeld && !wait) return undefined;
        const why = isHeld ? "another process holds it. Try again" : `its folder cannot be written (${codeOf(error)})`;
        throw new XmlError("LOCK", `"${name}" could not be locked: ${why}.`, {}, error);
      }
    }
    await new Promise((resolve) => setTimeout(resolve, 2 + Math.random() * 10));
  }
}
