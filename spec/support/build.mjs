// Compiles lib/ into a fresh dist/.
import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));

rmSync(join(root, "dist"), { recursive: true, force: true });
try {
  execFileSync(process.execPath, [join(typescript, "bin/tsc")], { cwd: root, stdio: ["ignore", 2, 2] });
} catch {
  process.exit(1);
}
chmodSync(join(root, "dist/cli/main.js"), 0o755);
