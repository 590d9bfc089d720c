import type { FileHandle } from "node:fs/promises";
import { codeOf } from "../base/errors.ts";
import { ignore, pause } from "../base/maybe-promise.ts";
import { node } from "../input/platform.ts";
import { newTemporaryPath, temporaryPathsOf } from "./sidecar-paths.ts";

/**
 * A file that no longer exists, or that this user may not list or remove, must not block all later form submissions.
 */
const TOLERATED_IN_SWEEP = new Set<unknown>(["ENOENT", "EACCES", "EPERM", "EISDIR"]);

function tolerate(error: unknown): never[] {
  if (TOLERATED_IN_SWEEP.has(codeOf(error))) return [];
  throw error;
}

/**
 * The errors that Windows returns while a reader or a virus scanner has the target open. Windows network shares return
 * them on any system.
 */
const IN_USE = new Set<unknown>(["EPERM", "EBUSY", "EACCES"]);
const PAUSES_IN_MILLISECONDS = [10, 20, 40, 80, 150, 300, 400, 500, 500, 500, 500];

/** Renames a file, trying for three seconds if the target is in use. `beforeRetry` may throw to give up. */
export async function renameWithRetries(
  from: string,
  to: string,
  beforeRetry?: () => Promise<void>,
  wait: (milliseconds: number) => Promise<void> = pause,
): Promise<void> {
  for (let retries = 0; ; retries++) {
    try {
      return await node("fs").promises.rename(from, to);
    } catch (error) {
      if (!IN_USE.has(codeOf(error)) || retries === PAUSES_IN_MILLISECONDS.length) throw error;
    }
    await wait(PAUSES_IN_MILLISECONDS[retries]);
    await beforeRetry?.();
  }
}

/** New content that is written to a temporary file next to its target, and then replaces the target atomically. */
export class PendingFile {
  readonly temporary: string;
  private handle: FileHandle | undefined = undefined;

  /** `target` must not be a link, or the link itself would be replaced. */
  constructor(readonly target: string) {
    this.temporary = newTemporaryPath(target);
  }

  /**
   * Removes the temporary files that other writers left next to a target, so that they cannot commit. Only the holder
   * of the target's lock may call this, and it must not continue if this throws.
   */
  static async removeLeftovers(target: string, isLockLost: () => boolean): Promise<void> {
    const paths = await temporaryPathsOf(target).catch(tolerate);
    // If the lock was lost, the list may include the next holder's file.
    if (isLockLost()) return;
    for (const path of paths) await node("fs").promises.unlink(path).catch(tolerate);
  }

  async write(data: string | Uint8Array): Promise<void> {
    this.handle ??= await this.open();
    await this.handle.writeFile(data);
  }

  /** Flushes the content to disk and closes the file. The target is not changed yet. */
  async syncAndClose(): Promise<void> {
    this.handle ??= await this.open();
    await this.handle.sync();
    await this.handle.close();
  }

  /** If the target is in use, the rename is retried. `beforeRetry` runs before each retry. */
  async commit(beforeRetry?: () => Promise<void>): Promise<void> {
    const { open } = node("fs").promises;
    await renameWithRetries(this.temporary, this.target, beforeRetry);
    // This makes the rename itself durable. Not every system can open or sync a folder.
    const folder = await open(node("path").dirname(this.target), "r").catch(ignore);
    await folder?.sync().catch(ignore);
    await folder?.close();
  }

  /** Synchronous, so that it can run while the process exits. */
  discard(): void {
    this.handle?.close().catch(ignore);
    try {
      node("fs").unlinkSync(this.temporary);
    } catch {
      // It was never created, or has been committed.
    }
  }

  /** The new file gets the permissions and, where allowed, the owner of the old. */
  private async open(): Promise<FileHandle> {
    const { promises, constants } = node("fs");
    const old = await promises.stat(this.target).catch(ignore);
    if (old) await promises.access(this.target, constants.W_OK);
    const handle = await promises.open(this.temporary, "wx", old ? 0o600 : 0o666);
    this.handle = handle;
    if (old) {
      await handle.chown(old.uid, old.gid).catch(() => handle.chown(-1, old.gid).catch(ignore));
      await handle.chmod(old.mode & 0o7777);
    }
    return handle;
  }
}
