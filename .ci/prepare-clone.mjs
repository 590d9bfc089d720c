// Installs and builds whatever is missing or stale, so that each npm script works alone in a fresh clone.
import { execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });

if (changed("node_modules/.package-lock.json") < changed("package-lock.json")) {
  run("npm ci --include=dev --no-audit --no-fund");
}
const sources = readdirSync("lib", { recursive: true }).map((name) => changed(join("lib", name)));
if (changed("dist/cli.cjs") < Math.max(...sources)) run("npm run --silent build");
