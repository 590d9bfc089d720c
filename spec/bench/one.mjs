// One run of one contender. A contender is `async (input) => work`; only the work is timed.
import { peakMegabytes } from "./peak.mjs";

const [suite, name, input] = process.argv.slice(2);
const { contenders } = await import(`./suites/${suite}.mjs`);
const work = await contenders[name](input);
const start = performance.now();
const outcome = await work();
const ms = (performance.now() - start) / (outcome?.turns ?? 1);
console.log(
  JSON.stringify({ ms, peak: peakMegabytes(), ...(typeof outcome === "object" ? outcome : { result: outcome }) }),
);
