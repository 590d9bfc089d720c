// The names of a file's lock and temporary files. They are valid even if the file's own name has the maximum length.

import { codeOf } from "../base/errors.ts";
import { node } from "../input/platform.ts";

const LONGEST_NAME = 255;
export const TEMPORARY_SUFFIX = ".pulltag-tmp";
const RANDOM_LENGTH = 8;

/** At most 137 bytes. The hash distinguishes names that start the same. */
function shortened(name: string): string {
  const hash = node("crypto").createHash("sha256").update(name).digest("hex");
  return `${[...name].slice(0, 30).join("")}~${hash.slice(0, 16)}`;
}

/** File systems count a name's length in bytes or in UTF-16 units, so the file system is asked. */
function isTooLong(path: string): boolean {
  if (node("path").basename(path).length > LONGEST_NAME) return true;
  try {
    node("fs").lstatSync(path, { throwIfNoEntry: false });
    return false;
  } catch (error) {
    return codeOf(error) === "ENAMETOOLONG";
  }
}

export function lockPathOf(target: string): string {
  const { basename, dirname, join } = node("path");
  return isTooLong(`${target}.lock`) ? join(dirname(target), `${shortened(basename(target))}.lock`) : `${target}.lock`;
}

function temporaryPrefixOf(target: string): string {
  const name = node("path").basename(target);
  const fits = Buffer.byteLength(`.${name}.${TEMPORARY_SUFFIX}`) + RANDOM_LENGTH <= LONGEST_NAME;
  return `.${fits ? name : shortened(name)}.`;
}

export function newTemporaryPath(target: string): string {
  const { dirname, join } = node("path");
  const random = crypto.randomUUID().slice(0, RANDOM_LENGTH);
  return join(dirname(target), temporaryPrefixOf(target) + random + TEMPORARY_SUFFIX);
}

/** The existing temporary files of this target, from any process. */
export async function temporaryPathsOf(target: string): Promise<string[]> {
  const { dirname, join } = node("path");
  const prefix = temporaryPrefixOf(target);
  const length = prefix.length + RANDOM_LENGTH + TEMPORARY_SUFFIX.length;
  return (await node("fs").promises.readdir(dirname(target)))
    .filter((name) => name.length === length && name.startsWith(prefix) && name.endsWith(TEMPORARY_SUFFIX))
    .map((name) => join(dirname(target), name));
}
