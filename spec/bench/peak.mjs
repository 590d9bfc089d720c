// With REPORTS_PEAK, a process that imports this writes its peak memory to that descriptor when it exits.
import { readFileSync, writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

/** On Linux, getrusage() would count what the parent held when it forked. */
export function peakMegabytes() {
  const status = process.platform === "linux" ? readFileSync("/proc/self/status", "utf8") : "";
  return (Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024) / 1e6;
}

if (process.env.REPORTS_PEAK && isMainThread)
  process.on("exit", () => writeSync(Number(process.env.REPORTS_PEAK), String(peakMegabytes())));
