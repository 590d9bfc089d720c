import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** A contender that runs the command with the arguments for a file, and reports the command's own peak memory. */
export const running = (argumentsFor) => async (file) => () => {
  const args = ["--import", here("peak.mjs"), here("../../dist/cli.cjs"), ...argumentsFor(file)];
  const report = execFileSync("sh", ["-c", 'exec "$0" "$@" 3>&1 >/dev/null 2>&1', process.execPath, ...args], {
    env: { ...process.env, REPORTS_PEAK: "3" },
  });
  return { peak: Number(report) };
};
