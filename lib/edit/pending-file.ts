import type { FileHandle } from "node:fs/promises";
import { codeOf, messageOf, XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import { node } from "../input/platform.ts";
import { writeToDescriptor } from "./descriptor.ts";
import { destinationOf } from "./destination.ts";
import { renameWithRetries } from "./rename.ts";
import { newTemporaryPath, temporaryPathsOf } from "./sidecar-paths.ts";

/**
 * A file that no longer exists, or that this user may not list or remove, must not block all later form submissions.
 */
const TOLERATED_IN_SWEEP = new Set<unknown>(["ENOENT", "EACCES", "EPERM", "EISDIR"]);

function tolerate(error: unknown): never[] {
  if (TOLERATED_IN_SWEEP.has(codeOf(error))) return [];
  throw error;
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

type WriteData = (data: string | Uint8Array) => Promise<void>;

/** Gives a system error's code and description. Its message also names the temporary file, which would only confuse. */
export function writeFailure(error: unknown, source: string): XmlError {
  const known = node("util")
    .getSystemErrorMap()
    .get((error as NodeJS.ErrnoException).errno ?? 0);
  const description = known?.join(": ") ?? codeOf(error) ?? messageOf(error);
  return new XmlError("IO", `This file cannot be written: ${description}.`, { source }, error);
}

/**
 * Writes a file atomically, even if the process exits partway. A device, a pipe or an open descriptor such as
 * `/dev/stdout` is written to directly.
 */
export async function writeAtomically<T>(path: string, produce: (write: WriteData) => Promise<T>): Promise<T> {
  const failing = (error: unknown): never => {
    throw writeFailure(error, path);
  };
  const destination = await destinationOf(path).catch(failing);
  if (destination.type === "descriptor") {
    // A descriptor that is closed now could be reused for one of the input files later.
    await node("fs").promises.stat(path).catch(failing);
    return produce((data) => writeToDescriptor(destination.descriptor, data).catch(failing));
  }
  if (destination.type === "stream") {
    const stream = await node("fs").promises.open(destination.path, destination.flags).catch(failing);
    return produce((data) => stream.writeFile(data).catch(failing)).finally(() => stream.close());
  }
  const pending = new PendingFile(destination.path);
  const discard = (): void => pending.discard();
  process.once("exit", discard);
  try {
    // An empty write opens it, so that a bad path fails before the work and not after.
    await pending.write("").catch(failing);
    const result = await produce((data) => pending.write(data).catch(failing));
    await pending
      .syncAndClose()
      .then(() => pending.commit())
      .catch(failing);
    return result;
  } finally {
    process.off("exit", discard);
    discard();
  }
}
