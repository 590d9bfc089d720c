// Runs the specs in the files and folders named, or all of them. Node 20's test runner takes no patterns.
// Loading lib/ through tsx takes longer than most spec files do, so the files of a group share one process.
// A file that is named on the command line always has its own.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";

/** Marks a file that changes or measures the state of its process: its user, clock, PATH, memory, descriptors or warnings. */
const ALONE = ".alone.spec.ts";

/** Folders that share a process, the slowest first. Any other folder is a group of its own. */
const GROUPS = [
  ["parallel"],
  ["cli"],
  ["input"],
  ["output"],
  ["."],
  ["edit", "files"],
  ["pages", "render"],
  ["path", "records", "tags", "tools", "tree"],
  ["parse", "reader"],
];

function groupOf(file) {
  const parts = relative("spec", file).split(sep);
  const name = parts.join("/").replace(/\.spec\.ts$/, "");
  const folder = parts.length > 1 ? parts[0] : ".";
  const at = GROUPS.findIndex((folders) => folders.includes(folder));
  // The test runner starts files in the order of their names.
  const rank = String(at < 0 ? GROUPS.length : at).padStart(2, "0");
  return `${rank}-${file.endsWith(ALONE) ? name.replaceAll("/", "-") : (GROUPS[at] ?? [folder]).join("-").replace(".", "top")}`;
}

const specsIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".spec.ts"))
    .sort()
    .map((name) => join(folder, name));

/** Writes a module for each group. Its imports are static, so every file is loaded before the first test starts. */
function writeGroups(files, folder) {
  const groups = new Map();
  for (const file of files) {
    const entry = join(folder, `${groupOf(file)}.mjs`);
    groups.set(entry, [...(groups.get(entry) ?? []), file]);
  }
  for (const [entry, members] of groups) {
    writeFileSync(entry, members.map((file) => `import ${JSON.stringify(pathToFileURL(file))};\n`).join(""));
  }
  return [...groups.keys()];
}

const named = process.argv.slice(2).filter((word) => word !== "--no-fast-path" && word !== "--all");
const paths = named.length > 0 ? named : ["spec"];
const isFolder = (path) => statSync(path).isDirectory();
const files = paths.filter((path) => !isFolder(path));
const flags = ["--import", "tsx", "--test", "--test-reporter=spec", "--test-concurrency=3", "--test-timeout=600000"];
if (process.argv.includes("--no-fast-path")) flags.push("--import", "./spec/support/without-fast-path.ts");
// Every Node process parses these certificates as it starts. The specs in folders connect only to loopback.
const env = { ...process.env, ALL_SPECS: process.argv.includes("--all") ? "1" : "" };
if (files.every((file) => file.endsWith(".spec.ts"))) delete env.NODE_EXTRA_CA_CERTS;

const entryFolder = mkdtempSync(join(tmpdir(), "pulltag-specs-"));
try {
  const entries = writeGroups(paths.filter(isFolder).flatMap(specsIn), entryFolder);
  if (entries.length + files.length === 0) throw new Error(`There are no specs in ${paths.join(", ")}.`);
  process.exitCode =
    spawnSync(process.execPath, [...flags, ...entries, ...files], { stdio: "inherit", env }).status ?? 1;
} finally {
  rmSync(entryFolder, { recursive: true, force: true });
}
