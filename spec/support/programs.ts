// Chooses the programs that the code under test can find, and sees which of them are still running.
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { folderWith, needing, until } from "./world.ts";

/** Leaves only these programs on the PATH until the test ends. */
export function onlyOnPath(t, ...paths) {
  const folder = folderWith();
  for (const path of paths) symlinkSync(path, join(folder, basename(path)));
  const before = process.env.PATH;
  process.env.PATH = folder;
  t.after(() => {
    process.env.PATH = before;
  });
  return folder;
}

const pgrep = needing("pgrep").path;

export function untilNoChild() {
  const args = ["-P", String(process.pid), "^(l?bzip2|xz|zstd|7z[az]?)$"];
  return until(() => !pgrep || spawnSync(pgrep, args).status === 1, "no child process is left");
}

/** All the bytes, and the error that came after them. */
export async function drain(chunks) {
  const parts = [];
  try {
    for (let bytes = await chunks.next(); bytes; bytes = await chunks.next()) parts.push(Buffer.from(bytes));
    return { bytes: Buffer.concat(parts) };
  } catch (error) {
    return { bytes: Buffer.concat(parts), error };
  }
}

/** Gives whole numbers below a limit, the same ones for the same seed. */
export function seeded(seed) {
  let state = seed;
  return (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
}
