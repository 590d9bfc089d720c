import assert from "node:assert/strict";
import { test } from "node:test";
import { fileWith, pulltag } from "../support/world.ts";

test("a command whose input never answers, in a process with nothing left to do, does not report success", () => {
  const silentFetch = fileWith("globalThis.fetch = () => new Promise(() => {});", "silent-fetch.cjs");
  const env = { ...process.env, NODE_OPTIONS: `--require "${silentFetch}"` };
  for (const args of [["check"], ["outline"], ["select", "a"], ["filter", "a"]]) {
    const { status, stderr } = pulltag([args[0], "http://127.0.0.1/a.xml", ...args.slice(1)], { env });
    assert.deepEqual([status, stderr], [1, "pulltag: The command stopped before it had finished.\n"]);
  }
});
