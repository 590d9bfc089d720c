import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startWorker, submitSelection } from "pulltag/bullmq";
import { startRedis, withRedis } from "../support/redis.ts";
import { CLI, folderWith, pulltag, recordingLogger, start, until } from "../support/world.ts";

const numbered = (count) =>
  `<r>\n${Array.from({ length: count }, (_, n) => `<i n="${n}"><t>text ${n}</t></i>\n`).join("")}</r>`;

test("with two workers, one of them killed in the middle of a job, every record comes once", withRedis, async (t) => {
  const { redis } = await startRedis(t);
  const folder = folderWith({ "d.xml": numbered(400_000) });
  const workers = [0, 1].map(() =>
    start(t, process.execPath, [CLI, "worker", folder, "--redis", redis, "--stall-timeout", "2000"]),
  );
  await until(() => workers.every(({ output }) => output.includes("Waiting")), "both workers wait");
  workers[0].stderr.once("data", () => workers[0].kill("SIGKILL"));
  const selection = ["select", join(folder, "d.xml"), "i", "-f", "@n", "-f", "t", "--format", "json"];
  const submitter = start(t, process.execPath, [
    CLI,
    ...selection,
    "--redis",
    redis,
    "--parts",
    "4",
    "-o",
    join(folder, "out.json"),
  ]);
  assert.deepEqual([(await once(submitter, "close"))[0], submitter.output], [0, ""]);
  assert.match(workers[0].output, /Started d.xml \d\/4\n$/);
  assert.equal(workers[1].output.match(/Finished/g).length, 4);
  assert.ok(readFileSync(join(folder, "out.json"), "utf8") === pulltag(selection).stdout);
  assert.deepEqual(readdirSync(folder).sort(), ["d.xml", "out.json"]);
});

test(
  "a selection settles when its output is whole; a fault, or a file outside the worker's folder, leaves none",
  withRedis,
  async (t) => {
    const { redis } = await startRedis(t);
    const base = folderWith({
      "in/d.xml": numbered(3),
      "in/bad.xml": numbered(100).replace("text 90", "&"),
      "out/d.xml": numbered(3),
    });
    symlinkSync(join(base, "out/d.xml"), join(base, "in/link.xml"));
    const worker = await startWorker(join(base, "in"), { redis, logger: recordingLogger() });
    const output = join(base, "rows.csv");
    const submit = (file, more) =>
      submitSelection(join(base, file), "i", { redis, output, format: "csv", fields: { n: "@n" }, parts: 3, ...more });
    try {
      await assert.rejects(submit("in/bad.xml"), { code: "BARE_AMPERSAND", line: 92 });
      await assert.rejects(submit("in/link.xml"), /outside the root/);
      await assert.rejects(submit("out/d.xml", { workFolder: join(base, "in") }), /outside the root/);
      await assert.rejects(submit("in/d.xml", { workFolder: join(base, "out") }), /outside the root/);
      assert.equal(existsSync(output), false);
      assert.deepEqual([await submit("in/d.xml"), readFileSync(output, "utf8")], [{ count: 3 }, "n\n0\n1\n2\n"]);
      const partial = start(t, process.execPath, [
        CLI,
        "select",
        join(base, "in/bad.xml"),
        "i",
        "-f",
        "@n",
        "--redis",
        redis,
      ]);
      assert.deepEqual([(await once(partial, "close"))[0], partial.output.match(/^\{/gm).length], [1, 90]);
    } finally {
      await worker.close();
    }
  },
);

test("a Redis that is not there is an error, not a wait", withRedis, async (t) => {
  const { redis, server } = await startRedis(t);
  server.kill("SIGKILL");
  await once(server, "close");
  await assert.rejects(startWorker(folderWith(), { redis }), /Redis cannot be reached/);
});
