// Installs the package as a user would.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { folderWith, ROOT } from "./world.ts";

export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" });
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

/** Returns the path of a new tarball. */
export function pack() {
  const folder = folderWith();
  return join(folder, run(ROOT, "npm", "pack", "--silent", "--pack-destination", folder).trim());
}

/** Returns a new project that has these packages and files. */
export function install(specifiers, files = {}) {
  const folder = folderWith({ "package.json": "{}", ...files });
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...specifiers);
  return folder;
}
