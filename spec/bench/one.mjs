// One run of one contender. A contender is `async (input) => work`; only the work is timed.
import { readFileSync } from "node:fs";

/** On Linux, getrusage() would count what the parent held when it forked. */
function peakMegabytes() {
  const status = process.platform === "linux" ? readFileSync("/proc/self/status", "utf8") : "";
  return (Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024) / 1e6;
}

const [suite, name, input] = process.argv.slice(2);
const { contenders } = await import(`./suites/${suite}.mjs`);
const work = await contenders[name](input);
const start = performance.now();
const outcome = await work();
const ms = (performance.now() - start) / (outcome?.turns ?? 1);
console.log(
  JSON.stringify({ ms, peak: peakMegabytes(), ...(typeof outcome === "object" ? outcome : { result: outcome }) }),
);
