import { codeOf } from "../base/errors.ts";
import { ignore, pause } from "../base/maybe-promise.ts";
import { node } from "../input/platform.ts";

const MAX_LINKS = 40;

/** Where output to a path goes. Only a `file` can be replaced, and its path is never a symbolic link. */
export type Destination =
  | { type: "descriptor"; descriptor: number }
  | { type: "file"; path: string }
  | { type: "stream"; path: string; flags: "w" | "a" };

/** A name in a folder such as /dev/fd refers to a file that is already open, possibly in append mode. */
async function asOpenFile(folder: string, name: string): Promise<Destination | undefined> {
  const owner = /^(\/proc\/\d+)(?:\/task\/\d+)?\/fd$/.exec(folder)?.[1];
  if (!/^\d{1,9}$/.test(name) || (owner === undefined && folder !== "/dev/fd")) return undefined;
  const isOwn = owner === undefined || owner === (await node("fs").promises.realpath("/proc/self"));
  return isOwn
    ? { type: "descriptor", descriptor: Number(name) }
    : { type: "stream", path: `${folder}/${name}`, flags: "a" };
}

/** Follows links one at a time, since `realpath` fails on a dangling link and resolves a descriptor to its file. */
export async function destinationOf(given: string): Promise<Destination> {
  const { basename, dirname, isAbsolute, join, sep } = node("path");
  const { readlink, realpath, stat } = node("fs").promises;
  let path = given;
  for (let links = 0; links <= MAX_LINKS; links++) {
    const folder = await realpath(dirname(path)).catch(ignore);
    // This is a Windows device or an invalid file path. Opening it either works or reports the reason.
    if (!folder || path === "" || path.endsWith("/") || path.endsWith(sep)) break;
    const openFile = await asOpenFile(folder, basename(path));
    if (openFile) return openFile;
    const resolved = join(folder, basename(path));
    const link = await readlink(resolved).catch(ignore);
    if (!link) {
      const isSpecial = (await stat(resolved).catch(ignore))?.isFile() === false;
      return isSpecial ? { type: "stream", path: resolved, flags: "w" } : { type: "file", path: resolved };
    }
    // `join` would collapse a ".." with the segment before it, which may be a link.
    path = isAbsolute(link) ? link : folder + sep + link;
  }
  return { type: "stream", path: given, flags: "w" };
}

function writeSome(descriptor: number, bytes: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    node("fs").write(descriptor, bytes, (error, written) => {
      // A non-blocking pipe or terminal returns EAGAIN while it is full.
      if (codeOf(error) === "EAGAIN") resolve(pause(1).then(() => 0));
      else if (error) reject(error);
      else resolve(written);
    });
  });
}

/** Writes at the position of an open descriptor, which it shares with whoever opened it. */
export async function writeToDescriptor(descriptor: number, data: string | Uint8Array): Promise<void> {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let at = 0; at < bytes.length; ) at += await writeSome(descriptor, bytes.subarray(at));
}
