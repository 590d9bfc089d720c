// Runs the specs in the files and folders named, or all of them. Node 20's test runner takes no patterns.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const named = process.argv.slice(2).filter((word) => word !== "--no-fast-path");
const specsIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".spec.ts"))
    .sort()
    .map((name) => join(folder, name));
const files = (named.length > 0 ? named : ["spec"]).flatMap((path) =>
  statSync(path).isDirectory() ? specsIn(path) : path,
);
const flags = ["--import", "tsx", "--test", "--test-reporter=spec", "--test-concurrency=2", "--test-timeout=300000"];
if (process.argv.includes("--no-fast-path")) flags.push("--import", "./spec/support/without-fast-path.ts");
process.exit(spawnSync(process.execPath, [...flags, ...files], { stdio: "inherit" }).status ?? 1);
