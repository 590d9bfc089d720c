#!/usr/bin/env node
// Node's compile cache applies only to what is loaded after it is enabled, so program.ts is built into its own file.
import module from "node:module";

// Node 20 does not have it.
(module as { enableCompileCache?(): unknown }).enableCompileCache?.();
module.createRequire(import.meta.url)("./cli-program.cjs");
