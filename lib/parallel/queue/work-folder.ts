import { createReadStream, existsSync, rmSync } from "node:fs";
import { mkdir, rm, stat, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { messageOf, XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { partName } from "./job.ts";
import { folderNameOf, isSubmitterAlive } from "./run-id.ts";

const HEARTBEAT = "heartbeat";
const HEARTBEAT_MILLISECONDS = 10_000;
/** Long enough to allow for clocks that differ, and for cached attributes on a network file system. */
const SILENCE_MILLISECONDS = 600_000;
/** A worker may add a file while the folder is being removed. */
const REMOVAL = { recursive: true, force: true, maxRetries: 3 };

/** The folders that this process has created and not yet removed. */
const owned = new Set<string>();

function removeOwned(): void {
  for (const path of owned) {
    // The retries of rmSync do not list the folder again, so they would miss a new file.
    for (let tries = 0; tries < 10 && existsSync(path); tries++) {
      try {
        rmSync(path, { ...REMOVAL, maxRetries: 0 });
      } catch {
        // If no try succeeds, a worker or the next run removes it.
      }
    }
  }
}

export const removeFolder = (path: string): Promise<void> => rm(path, REMOVAL).catch(ignore);

/** Whether a work folder's submitter has died. On the same machine the process is checked; elsewhere, the heartbeat. */
export async function isAbandoned(path: string, run: string): Promise<boolean> {
  const isAlive = isSubmitterAlive(run);
  if (isAlive !== undefined) return !isAlive;
  const status = await stat(join(path, HEARTBEAT)).catch(() => stat(path).catch(ignore));
  return status ? Date.now() - status.mtimeMs > SILENCE_MILLISECONDS : false;
}

/** The folder in which workers write the parts of one run. It is also removed on `process.exit()`. */
export class WorkFolder {
  readonly path: string;
  private heartbeat: NodeJS.Timeout | undefined = undefined;

  constructor(parent: string, run: string) {
    this.path = resolve(parent, folderNameOf(run));
  }

  async create(): Promise<void> {
    if (owned.size === 0) process.on("exit", removeOwned);
    owned.add(this.path);
    await mkdir(this.path).catch((error) => {
      throw new XmlError("IO", `The work folder cannot be created: ${messageOf(error)}.`, {}, error);
    });
    // Writing gets its timestamp from the file server's clock, unlike setting the time explicitly.
    const beat = (): Promise<void> => writeFile(join(this.path, HEARTBEAT), "\n").catch(ignore);
    this.heartbeat = setInterval(beat, HEARTBEAT_MILLISECONDS).unref();
    await beat();
  }

  async *readPart(index: number): AsyncGenerator<Uint8Array> {
    try {
      yield* createReadStream(join(this.path, partName(index)));
    } catch (error) {
      const reason = `The output of a job cannot be read: ${messageOf(error)}. All machines must share this folder.`;
      throw new XmlError("QUEUE", reason, {}, error);
    }
  }

  async remove(): Promise<void> {
    clearInterval(this.heartbeat);
    await removeFolder(this.path);
    owned.delete(this.path);
    if (owned.size === 0) process.off("exit", removeOwned);
  }
}
