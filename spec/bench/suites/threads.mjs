import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";

export const about =
  "the command writes four fields of each software as CSV, its start included; the result is the CRC-32";
export const records = 1_400_000;

const cli = fileURLToPath(new URL("../../../dist/cli.cjs", import.meta.url));
const peak = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => console.error(process.resourceUsage().maxRSS));`;

/** With several copies at once, the time is divided by their number: no program can spread its work better. */
const withJobs =
  (jobs, copies = 1) =>
  async (file) =>
  async () => {
    const folder = mkdtempSync(join(tmpdir(), "pulltag-bench-"));
    const fields = ["@name", "description", "year", "publisher"].flatMap((field) => ["-f", field]);
    const args = ["--import", peak, cli, "select", file, "software", ...fields, "--jobs", jobs, "-o"];
    const start = performance.now();
    const runs = Array.from({ length: copies }, (_, n) =>
      promisify(execFile)(process.execPath, [...args, join(folder, `${n}.csv`)]),
    );
    const [{ stderr }] = await Promise.all(runs);
    const ms = (performance.now() - start) / copies;
    const result = crc32(readFileSync(join(folder, "0.csv")));
    rmSync(folder, { recursive: true });
    return { ms, result, peak: (Number(stderr) * 1024) / 1e6 };
  };

export const contenders = {
  "--jobs 1": withJobs("1"),
  "--jobs 2": withJobs("2"),
  "half of two processes at once": withJobs("1", 2),
};
