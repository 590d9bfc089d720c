import { codeOf, XmlError } from "../base/errors.ts";
import { node } from "../input/platform.ts";
import { writeFailure } from "./pending-file.ts";
import { newTemporaryPath } from "./sidecar-paths.ts";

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
