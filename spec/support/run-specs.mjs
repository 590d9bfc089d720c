// Runs the specs named, or all of them. Node 20's test runner takes no patterns.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";

const all = readdirSync("spec", { recursive: true }).filter((name) => name.endsWith(".spec.ts"));
const files = process.argv.length > 2 ? process.argv.slice(2) : all.sort().map((name) => join("spec", name));
const flags = ["--import", "tsx", "--test", "--test-reporter=spec", "--test-concurrency=2", "--test-timeout=300000"];
process.exit(spawnSync(process.execPath, [...flags, ...files], { stdio: "inherit" }).status ?? 1);
