import type { Stats } from "node:fs";
import { XmlError } from "../base/errors.ts";
import { readFailure } from "./chunks.ts";
import { node } from "./platform.ts";

/** A regular file as it was at one moment. It is plain data, so it can be sent to a thread. */
export interface FileVersion {
  path: string;
  inode: number;
  size: number;
  modified: number;
  /** Keeps this version readable after another file has replaced it. Valid only on the thread that opened it. */
  descriptor?: number;
}

export type OpenVersion = Required<FileVersion>;

export function toVersion(path: string, { ino, size, mtimeMs }: Stats): FileVersion {
  return { path, inode: ino, size, modified: mtimeMs };
}

export const isSameVersion = (one: FileVersion, other: FileVersion): boolean =>
  one.inode === other.inode && one.size === other.size && one.modified === other.modified;

/** The version that is at a path now. */
export function currentVersion(path: string): FileVersion {
  try {
    return toVersion(path, node("fs").statSync(path));
  } catch (error) {
    throw readFailure(error, path);
  }
}

/** Opens the version that is at a path now, unless that is not a regular file. The caller closes it. */
export function openVersion(path: string): OpenVersion | undefined {
  const fs = node("fs");
  try {
    // Opening a named pipe would wait for its writer.
    if (!fs.statSync(path).isFile()) return undefined;
    const descriptor = fs.openSync(path, "r");
    return { ...toVersion(path, fs.fstatSync(descriptor)), descriptor };
  } catch (error) {
    throw readFailure(error, path);
  }
}

export function closeVersion({ descriptor }: OpenVersion): void {
  node("fs").closeSync(descriptor);
}

/**
 * Throws unless the descriptor refers to this version. Call it after a read: a write sets the modification time before
 * its bytes become visible. The change time is not compared, since renaming or deleting the file also sets it.
 */
export function checkVersion(version: FileVersion, descriptor: number): void {
  if (isSameVersion(version, toVersion(version.path, node("fs").fstatSync(descriptor)))) return;
  const reason = "The file changed while it was being read. Read it again when it is no longer being written.";
  throw new XmlError("IO", reason, { source: version.path });
}
