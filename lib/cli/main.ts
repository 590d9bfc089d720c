#!/usr/bin/env node
// Each file in start/ is built into a bundle. The commands that scripts run most often have one each, since
// compiling the other commands would cost them about 20 ms.
const name = process.argv[2];
if (name === "check") void import("./start/check.ts");
else if (name === "select") void import("./start/select.ts");
else if (name === "filter") void import("./start/filter.ts");
else void import("./start/all.ts");
