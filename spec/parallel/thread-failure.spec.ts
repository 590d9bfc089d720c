import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileWith, pulltag, ROOT } from "../support/world.ts";

const file = fileWith(`<r>\n${`<i>${"x".repeat(1000)}</i>\n`.repeat(14_000)}</r>`);

const COUNT = `
  import { parallelRecords } from "pulltag/parallel";
  const onWarning = ({ code, reason }) => console.error(code, reason);
  let count = 0;
  for await (const _ of parallelRecords(process.argv[1], "i", { fields: {}, jobs: 2, onWarning })) count++;
  console.log(count);`;

/** Runs `code` in place of a thread's reply to its second task. */
const midway = (code) => `
  const reply = parentPort.postMessage.bind(parentPort);
  let replies = 0;
  parentPort.postMessage = (message) => { if (++replies === 3) { ${code} } else reply(message); };`;

for (const [what, code, cause, flags = ""] of [
  ["exits at start-up", "process.exit(3);", "exit code 3"],
  ["throws at start-up", 'throw new Error("broken");', "broken"],
  ["exits midway with status 0", midway("process.exit(0);"), "exit code 0"],
  ["throws midway", midway('throw new Error("broken");'), "broken"],
  ["throws where rejections are ignored", midway("throw 1;"), "", "--unhandled-rejections=none"],
  ["runs out of memory", midway("for (const all = []; ; ) all.push([{}]);"), "memory", "--max-old-space-size=64"],
]) {
  test(`the output is complete when each thread ${what}, and one note says so`, () => {
    const preload = `const { isMainThread, parentPort } = require("node:worker_threads"); if (!isMainThread) { ${code} }`;
    const env = { ...process.env, NODE_OPTIONS: `${flags} -r ${JSON.stringify(fileWith(preload, "preload.cjs"))}` };
    // The command reads too, and may finish before a thread has stopped.
    const command = pulltag(["select", file, "i", "--count", "--jobs", "2"], { env });
    assert.deepEqual([command.status, command.stdout], [0, "14000\n"]);
    const options = { cwd: ROOT, encoding: "utf8", env };
    const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", COUNT, file], options);
    assert.deepEqual([status, stdout], [0, "14000\n"]);
    assert.match(stderr, new RegExp(`^ONE_THREAD A thread stopped \\(.*${cause}.*\\).*\n$`));
  });
}

test("an iterator that is abandoned does not keep the process alive", () => {
  const program = `
    import { parallelRecords } from "pulltag/parallel";
    const rows = parallelRecords(process.argv[1], "i", { fields: {}, jobs: 2 });
    console.log((await rows[Symbol.asyncIterator]().next()).done);`;
  const options = { cwd: ROOT, encoding: "utf8", timeout: 60_000 };
  const { status, stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", program, file], options);
  assert.deepEqual([status, stdout], [0, "false\n"]);
});
