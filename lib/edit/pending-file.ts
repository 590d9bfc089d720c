import type { FileHandle } from "node:fs/promises";
import { messageOf, XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import { node } from "../input/platform.ts";

const SUFFIX = ".pulltag-tmp";

/** New content that is written beside its target, and takes the target's place whole or not at all. */
export class PendingFile {
  readonly temporary: string;
  private handle: FileHandle | undefined = undefined;

  /** `target` must not be a link, or the link itself would be replaced. */
  constructor(readonly target: string) {
    const { basename, dirname, join } = node("path");
    this.temporary = join(
      dirname(target),
      `.${basename(target).slice(0, 100)}.${crypto.randomUUID().slice(0, 8)}${SUFFIX}`,
    );
  }

  /** Removes what writers that were killed left beside a target. Only the holder of its lock may call this. */
  static async sweep(target: string): Promise<void> {
    const { basename, dirname, join } = node("path");
    const { readdir, rm } = node("fs").promises;
    const prefix = `.${basename(target)}.`;
    for (const name of await readdir(dirname(target)).catch(() => [])) {
      const isOurs =
        name.startsWith(prefix) && name.endsWith(SUFFIX) && name.length === prefix.length + 8 + SUFFIX.length;
      if (isOurs) await rm(join(dirname(target), name), { force: true }).catch(ignore);
    }
  }

  async write(data: string | Uint8Array): Promise<void> {
    this.handle ??= await this.open();
    await this.handle.writeFile(data);
  }

  /** Makes the content durable. The target is still untouched. */
  async seal(): Promise<void> {
    this.handle ??= await this.open();
    await this.handle.sync();
    await this.handle.close();
  }

  async commit(): Promise<void> {
    const { open, rename } = node("fs").promises;
    await rename(this.temporary, this.target);
    // This makes the rename itself durable. Not every system can open or sync a folder.
    const folder = await open(node("path").dirname(this.target), "r").catch(ignore);
    await folder?.sync().catch(ignore);
    await folder?.close();
  }

  /** Does not wait, so that it can run as the process ends. */
  discard(): void {
    this.handle?.close().catch(ignore);
    try {
      node("fs").unlinkSync(this.temporary);
    } catch {
      // It was never made, or has been committed.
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

/** Writes a file whole or not at all, also if the process is made to exit. A device or pipe is simply written to. */
export async function writeWhole<T>(path: string, produce: (write: WriteData) => Promise<T>): Promise<T> {
  const { open, realpath, stat } = node("fs").promises;
  const failing = (error: unknown): never => {
    throw new XmlError(
      "IO",
      `This file cannot be written: ${messageOf(error).replace(/, \w+ '.*/, "")}.`,
      { source: path },
      error,
    );
  };
  if ((await stat(path).catch(ignore))?.isFile() === false) {
    const device = await open(path, "w").catch(failing);
    return produce((data) => device.writeFile(data).catch(failing)).finally(() => device.close());
  }
  const pending = new PendingFile(await realpath(path).catch(() => path));
  const discard = (): void => pending.discard();
  process.once("exit", discard);
  try {
    // An empty write opens it, so that a bad path fails before the work and not after.
    await pending.write("").catch(failing);
    const result = await produce((data) => pending.write(data).catch(failing));
    await pending
      .seal()
      .then(() => pending.commit())
      .catch(failing);
    return result;
  } finally {
    process.off("exit", discard);
    discard();
  }
}
