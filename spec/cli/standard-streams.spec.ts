import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { CLI, fileWith, pulltag } from "../support/world.ts";

/** Runs the command with one of its descriptors open on a file. */
function redirected(args, descriptor, path) {
  const stdio = ["ignore", "pipe", "pipe"];
  stdio[descriptor] = openSync(path, "w");
  try {
    return pulltag(args, { stdio });
  } finally {
    closeSync(stdio[descriptor]);
  }
}

const long = fileWith(`<r>${"<i>é\u{1f600}</i>".repeat(40_000)}</r>`);

test("a file receives the same output as a pipe", () => {
  for (const args of [["select", long, "i"], ["filter", long, "i"], ["--help"]]) {
    const target = fileWith("", "out.txt");
    assert.equal(redirected(args, 1, target).status, 0);
    assert.equal(readFileSync(target, "utf8"), pulltag(args).stdout);
  }
});

test("many messages arrive complete and in order, in a pipe and in a file", () => {
  const file = fileWith("<a/>");
  const names = Array.from({ length: 200 }, (_, at) => file.replace("/doc", `${"/.".repeat(at % 20)}/doc`));
  const expected = names.map((name) => `${name}: ok\n`).join("");
  assert.equal(pulltag(["check", ...names]).stderr, expected);
  const target = fileWith("", "errors.txt");
  redirected(["check", ...names], 2, target);
  assert.equal(readFileSync(target, "utf8"), expected);
});

test("a full disk is an error for the output, but not for messages", { skip: !existsSync("/dev/full") }, () => {
  const { status, stderr } = redirected(["select", long, "i"], 1, "/dev/full");
  assert.equal(status, 1);
  assert.match(stderr, /^pulltag: The output cannot be written: ENOSPC[^\n]*\n$/);
  assert.equal(redirected(["check", long], 2, "/dev/full").status, 0);
});

test("an output file that refuses a write is an error", () => {
  const readOnly = openSync(fileWith("", "out.txt"), "r");
  const { status, stderr } = pulltag(["select", long, "i"], { stdio: ["ignore", readOnly, "pipe"] });
  closeSync(readOnly);
  assert.equal(status, 1);
  assert.match(stderr, /^pulltag: The output cannot be written: EBADF[^\n]*\n$/);
});

test("when the reader of the output leaves, the exit code is that of the errors so far", async () => {
  const bad = fileWith("<r><a/><b");
  for (const [args, expected] of [
    [["select", long, "i"], 0],
    [["filter", long, "i"], 0],
    [["outline", long], 0],
    [["select", bad, long, "i", "--keep-going"], 1],
    [["select", bad, long, "i", "--keep-going", "--jobs", "2"], 1],
    [["select", bad, long, "i", "--keep-going", "--count"], 1],
    [["outline", bad], 1],
  ]) {
    const child = spawn(process.execPath, [CLI, ...args], { stdio: ["ignore", "pipe", "ignore"] });
    child.stdout.destroy();
    assert.deepEqual(await once(child, "exit"), [expected, null], args.join(" "));
  }
});
