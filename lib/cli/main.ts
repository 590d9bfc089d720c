#!/usr/bin/env node
// Each file in start/ is built into a bundle. The commands that scripts run most often have one each, since
// loading the other commands would cost them up to 20 ms.
import runBundle from "./run-bundle.cts";

const name = process.argv[2];
const mayBeParallel = process.argv.some((word) => /^(-j|--jobs|--redis)/.test(word));
const hasOwnBundle = name === "check" || name === "filter" || (name === "select" && !mayBeParallel);
runBundle(`cli-${hasOwnBundle ? name : "all"}.cjs`);
