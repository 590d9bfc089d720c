// Imported first by each group of spec files. node:test tracks every promise with an async hook, which doubles the
// time of a spec that reads in small chunks. It does so to name the test that an uncaught error came from, and to nest
// `describe`, so use `t.test` for subtests. Without the hook an uncaught error still fails the run. To see which test
// caused it, run the file alone.
import { createHook } from "node:async_hooks";
import { before } from "node:test";

const hooks = Object.getPrototypeOf(createHook({}));
const { enable } = hooks;
hooks.enable = function () {
  return this;
};
// The first call into node:test sets up its hook.
before(() => {});
hooks.enable = enable;

// node:test reports such an error only at the end, which a test that waits for the failed callback never reaches.
process.on("uncaughtExceptionMonitor", (error) => console.error(error));
