// Writes a file or a folder whole or not at all.

import { codeOf, messageOf, XmlError } from "../base/errors.ts";
import { node } from "../input/platform.ts";
import { destinationOf, writeToDescriptor } from "./destination.ts";
import { PendingFile } from "./pending-file.ts";
import { newTemporaryPath } from "./sidecar-paths.ts";

type WriteData = (data: string | Uint8Array) => Promise<void>;

/** Gives a system error's code and description. Its message also names the temporary file, which would only confuse. */
function writeFailure(error: unknown, source: string): XmlError {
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

function syncToDisk(path: string): void {
  const { closeSync, fsyncSync, openSync } = node("fs");
  const descriptor = openSync(path, "r+");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Creates a file or folder that appears only when it is complete, and never replaces anything. `produce` gets the path
 * of a temporary file or folder to fill. That is removed after a failure, and when the process exits partway.
 */
export async function createWhole<T>(
  path: string,
  isFolder: boolean,
  produce: (temporary: string) => Promise<T>,
): Promise<T> {
  const fs = node("fs");
  const { join, resolve } = node("path");
  const target = resolve(path);
  let staging: string | undefined;
  const discard = (): void => void (staging && fs.rmSync(staging, { recursive: true, force: true }));

  /** Returns whether the target is an empty folder. */
  function checkTarget(): boolean {
    if (!fs.lstatSync(target, { throwIfNoEntry: false })) return false;
    const names =
      isFolder && fs.statSync(target, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(target) : undefined;
    if (names?.every((name) => join(target, name) === staging)) return true;
    const problem = names ? "This folder is not empty" : "This already exists";
    throw new XmlError("IO", `${problem}. Remove it, or choose another name for the output.`, { source: path });
  }

  process.once("exit", discard);
  try {
    // An existing folder is filled and not replaced: it may be a mount point, or the current folder.
    const fills = checkTarget();
    staging = newTemporaryPath(fills ? join(target, "output") : target);
    fs.mkdirSync(staging);
    const content = isFolder ? staging : join(staging, "output");
    const result = await produce(content);
    const names = fs.readdirSync(staging);
    for (const name of names) syncToDisk(join(staging, name));
    if (checkTarget()) for (const name of names) fs.renameSync(join(staging, name), join(target, name));
    else fs.renameSync(content, target);
    return result;
  } catch (error) {
    const isOfSystem =
      !(error instanceof XmlError) &&
      (codeOf(error) !== undefined || (error as { errno?: number })?.errno !== undefined);
    throw isOfSystem ? writeFailure(error, path) : error;
  } finally {
    process.off("exit", discard);
    discard();
  }
}
