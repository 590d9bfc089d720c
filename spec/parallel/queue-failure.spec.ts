import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdirSync, readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startWorker, submitSelection } from "pulltag/bullmq";
import { answerWithin } from "../../lib/parallel/queue/deadline.ts";
import { startRedis, withRedis } from "../support/redis.ts";
import { CLI, folderWith, pulltag, ROOT, recordingLogger, start, until } from "../support/world.ts";

const rows = (count) => `<r>\n${'<i v="=1"/>\n'.repeat(count)}</r>`;
const FILES = ["a.xml", "b.xml"];

/** A Redis, a shared folder, and ways to start submitters and workers on them. */
async function setUp(t, ...redisFlags) {
  const server = await startRedis(t, ...redisFlags);
  const folder = folderWith({ "a.xml": rows(1000), "b.xml": rows(40) });
  const run = (...args) => {
    const child = start(t, process.execPath, [CLI, ...args, "--redis", server.redis]);
    return Object.assign(child, { ended: once(child, "close").then(([status]) => status) });
  };
  const select = (name, ...args) => run("select", join(folder, name), "i", "--parts", "4", ...args);
  const saying = async (child, text) => {
    await until(() => child.output.includes(text), `it says "${text}"`);
    child.output = "";
    return child;
  };
  return {
    server,
    folder,
    run,
    select,
    files: () => readdirSync(folder).sort(),
    /** A submitter whose jobs are in the queue, while there is no worker. */
    waiting: (name = "a.xml") => saying(select(name, "--count"), '--redis URL".\n'),
    worker: () => saying(run("worker", folder), "Waiting for jobs"),
  };
}

const outcome = async (child) => [await child.ended, child.output];

async function kill(child) {
  child.kill("SIGKILL");
  await child.ended;
}

for (const [what, lose] of Object.entries({
  "a restart": async (server) => {
    await server.kill();
    await server.start();
  },
  FLUSHALL: (server) => server.call("FLUSHALL"),
})) {
  test(`after ${what}, a submitter adds its jobs again and takes no result of another run`, withRedis, async (t) => {
    const { server, waiting, worker, files } = await setUp(t);
    const first = await waiting();
    await lose(server);
    const second = await waiting("b.xml");
    await worker();
    assert.deepEqual(await Promise.all([first, second].map(outcome)), [
      [0, "1000\n"],
      [0, "40\n"],
    ]);
    assert.deepEqual([await server.jobs(), files()], [[], FILES]);
  });
}

test(
  "after Redis goes back to a snapshot, lost jobs are added again and old jobs are dropped",
  withRedis,
  async (t) => {
    const { server, waiting, worker } = await setUp(t);
    const old = await waiting("b.xml");
    await server.call("SAVE");
    old.kill("SIGINT");
    assert.deepEqual([await old.ended, await server.jobs()], [130, []]);
    const current = await waiting();
    await server.kill();
    await server.start();
    const working = await worker();
    assert.deepEqual(await outcome(current), [0, "1000\n"]);
    await until(async () => (await server.jobs()).length === 0, "the old jobs are gone");
    assert.doesNotMatch(working.output, /Failed/);
  },
);

test("a submitter gets results that came while it was not connected", withRedis, async (t) => {
  const { server, waiting, worker } = await setUp(t);
  const submitter = await waiting();
  submitter.kill("SIGSTOP");
  await server.call("CLIENT", "KILL", "TYPE", "normal");
  await worker();
  await until(async () => (await server.call("ZCARD", "bull:pulltag:completed")) === 4, "the jobs are done");
  await server.call("DEL", "bull:pulltag:events");
  submitter.kill("SIGCONT");
  assert.deepEqual(await outcome(submitter), [0, "1000\n"]);
});

test("a job that keeps disappearing is an error", withRedis, async (t) => {
  const { folder, files, waiting, worker } = await setUp(t);
  const submitter = await waiting();
  rmSync(join(folder, files()[0]), { recursive: true });
  await worker();
  assert.equal(await submitter.ended, 1);
  assert.match(submitter.output, /^The job a.xml 1\/4 disappeared from the queue 5 times.*\n$/);
});

test("a request that Redis never answers is a QUEUE error", async () => {
  await assert.rejects(answerWithin(0.25, new Promise(() => {})), { code: "QUEUE", message: /has not answered/ });
});

test("a request that Redis refuses is a QUEUE error", withRedis, async (t) => {
  const { server, folder, files } = await setUp(t, "--maxmemory", "1");
  const options = { redis: server.redis, output: join(folder, "out.json") };
  await assert.rejects(submitSelection(join(folder, "a.xml"), "i", options), { code: "QUEUE" });
  assert.deepEqual(files(), FILES);
});

for (const [what, signal] of [
  ["down", "SIGKILL"],
  ["frozen", "SIGSTOP"],
]) {
  test(`Ctrl-C while Redis is ${what} ends a submitter and a worker, and leaves no folder`, withRedis, async (t) => {
    const { server, folder, run, waiting, files } = await setUp(t);
    const worker = run("worker", folder, "--queue", "other");
    const submitter = await waiting();
    await until(() => worker.output.includes("Waiting"), "the worker waits");
    server.server.kill(signal);
    for (const child of [submitter, worker]) child.kill("SIGINT");
    assert.deepEqual([await submitter.ended, await worker.ended, files()], [130, 130, FILES]);
    assert.doesNotMatch(submitter.output + worker.output, /\n\s+at /);
  });
}

test("a program that closes its worker while Redis is down can end", withRedis, async (t) => {
  const { server, folder } = await setUp(t);
  const program = `
    import { startWorker } from "pulltag/bullmq";
    const logger = { info() {}, error: () => worker.close().then(() => console.log("closed")) };
    const worker = await startWorker(process.argv[1], { redis: process.argv[2], logger });
    console.log("started");`;
  const child = start(t, process.execPath, ["--input-type=module", "-e", program, folder, server.redis], { cwd: ROOT });
  await until(() => child.output !== "", "it has started");
  server.server.kill("SIGKILL");
  assert.deepEqual([(await once(child, "close"))[0], child.output], [0, "started\nclosed\n"]);
});

test("a worker logs one error for an outage, with its cause, and works again after it", withRedis, async (t) => {
  const { server, folder, select } = await setUp(t);
  const errors = [];
  const logger = { ...recordingLogger(), error: (message, error) => errors.push([message, error]) };
  const worker = await startWorker(folder, { redis: server.redis, logger });
  t.after(() => worker.close());
  await server.kill();
  await until(() => errors.length > 0, "it notices");
  await server.start();
  const submitter = select("a.xml", "--count");
  assert.equal(await submitter.ended, 0);
  await worker.close();
  assert.equal(errors.length, 1);
  assert.match(errors[0][0], /connection to Redis was lost/);
  assert.ok(errors[0][1] instanceof Error);
});

test("a worker drops what a killed submitter left, and does the jobs of a suspended one", withRedis, async (t) => {
  const { server, waiting, worker, files } = await setUp(t);
  const [killed, suspended] = await Promise.all([waiting("a.xml"), waiting("b.xml")]);
  await kill(killed);
  suspended.kill("SIGSTOP");
  const working = await worker();
  await until(async () => files().length === 3 && (await server.jobs()).length === 4, "one run is left");
  suspended.kill("SIGCONT");
  assert.deepEqual([await outcome(suspended), files()], [[0, "40\n"], FILES]);
  assert.doesNotMatch(working.output, /Finished a.xml|Failed/);
});

test("a worker also drops a killed submitter's jobs that have finished", withRedis, async (t) => {
  const { server, waiting, worker, files } = await setUp(t);
  const submitter = await waiting();
  submitter.kill("SIGSTOP");
  await worker();
  await until(async () => (await server.call("ZCARD", "bull:pulltag:completed")) === 4, "the jobs are done");
  await kill(submitter);
  await until(async () => (await server.jobs()).length === 0, "the jobs are gone");
  assert.deepEqual(files(), FILES);
});

test("the next run removes what a killed submitter left, and nothing that may be in use", withRedis, async (t) => {
  const { server, folder, waiting, files } = await setUp(t);
  const killed = await waiting();
  const [left] = files();
  await kill(killed);
  const elsewhere = (digit) => `.pulltag-${"0".repeat(16)}-1-${digit.repeat(24)}`;
  const [silent, beating, ownerless] = [elsewhere("1"), elsewhere("2"), `.pulltag-${crypto.randomUUID()}`];
  for (const name of [silent, beating, ownerless]) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, "heartbeat"), "");
    if (name !== beating) utimesSync(join(folder, name, "heartbeat"), 1, 1);
    utimesSync(join(folder, name), 1, 1);
  }
  await waiting("b.xml");
  assert.deepEqual(
    [left, silent, beating, ownerless].map((name) => files().includes(name)),
    [false, false, true, true],
  );
  assert.equal((await server.jobs()).length, 4);
});

test("a submitter whose output is closed early leaves no folder", withRedis, async (t) => {
  const { select, worker, files } = await setUp(t);
  await worker();
  const submitter = select("a.xml");
  submitter.stdout.destroy();
  assert.deepEqual([await submitter.ended, files()], [0, FILES]);
});

test("a file that is replaced after its jobs were submitted is an error", withRedis, async (t) => {
  const { folder, waiting, worker } = await setUp(t);
  const submitter = await waiting();
  renameSync(join(folder, "b.xml"), join(folder, "a.xml"));
  await worker();
  assert.equal(await submitter.ended, 1);
  assert.match(submitter.output, /^The job a.xml 1\/4 failed: .*The file has changed.*\n$/);
});

test("the guarded cells of all jobs are counted in one note", withRedis, async (t) => {
  const { folder, select, worker } = await setUp(t);
  await worker();
  const submitter = select("a.xml", "-f", "@v", "-o", join(folder, "out.csv"));
  assert.equal(await submitter.ended, 0);
  assert.match(submitter.output, /^note: .* 1000 cells .*--allow-formulas\.\n$/);
});

test("a queue name with a colon, an invalid URL and a cluster each get one line", withRedis, async (t) => {
  const { server, folder, files } = await setUp(t, "--cluster-enabled", "yes");
  for (const command of [
    ["select", join(folder, "a.xml"), "i"],
    ["worker", folder],
  ]) {
    const run = (...args) => {
      const { status, stderr } = pulltag([...command, "--redis", ...args]);
      return [status, stderr];
    };
    assert.deepEqual(run(server.redis, "--queue", "a:b"), [
      2,
      'Invalid queue name "a:b". It must not be empty or contain ":".\n',
    ]);
    assert.deepEqual(run("redis://127.0.0.1:port"), [2, 'redis must be a URL, such as "redis://localhost:6379".\n']);
    assert.deepEqual(run(server.redis), [
      1,
      "This Redis is part of a cluster, which is not supported. Use a standalone Redis server.\n",
    ]);
  }
  assert.deepEqual(files(), FILES);
});
