// The packed build on other runtimes, and with the oldest peers that package.json admits.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { install, run } from "../support/installing.ts";
import { startRedis, withRedis } from "../support/redis.ts";
import { ROOT, start, until } from "../support/world.ts";

const { engines, peerDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const lowestVersions = (range) => range.match(/\d+\.\d+\.\d+/g);
const CLI = "node_modules/pulltag/dist/cli.cjs";
const ROWS = 200_000;
const rows = Array.from({ length: ROWS }, (_, n) => `<row n="${n}"><t>text number ${n}</t></row>\n`);
const FILES = {
  "rows.xml": `<rows>\n${rows.join("")}</rows>`,
  "smoke.mjs": readFileSync(join(ROOT, "spec/package/smoke.mjs")),
};

const RUNTIMES = [
  ...[...lowestVersions(engines.node), "latest"].map((version) => ["node", version]),
  ["bun", "1.5.0"],
  ["deno", "2.9.6", "run", "--allow-all"],
];

export function testRuntimes(tarball) {
  for (const [name, version, ...flags] of RUNTIMES) {
    test(`on ${name}@${version} the library and the command read files, archives and pipes, with threads too`, () => {
      const folder = install([tarball(), `${name}@${version}`], FILES);
      const runtime = ["DENO_NO_UPDATE_CHECK=1 DO_NOT_TRACK=1 timeout 120", `node_modules/.bin/${name}`, ...flags].join(
        " ",
      );
      const shell = (line) => run(folder, "bash", "-e", "-o", "pipefail", "-c", `{ ${line}; } 2>&1`);
      const select = `${runtime} ${CLI} select`;
      if (version !== "latest") assert.ok(shell(`node_modules/.bin/${name} --version`).includes(version));
      shell("gzip -k rows.xml; xz -0k rows.xml; zstd -qk rows.xml; zip -q rows.zip rows.xml");
      assert.equal(shell(`${runtime} smoke.mjs ${ROWS}`), "passed\n");
      assert.equal(shell(`${select} <(cat rows.xml) row --count`), `${ROWS}\n`);
      assert.equal(shell(`cat rows.xml.gz | ${select} /dev/stdin row --count`), `${ROWS}\n`);
      assert.equal(shell(`${select} rows.xml row -f @n --format csv --jobs 2 | tail -n 1`), `${ROWS - 1}\n`);
      assert.equal(shell(`${select} rows.xml.zst row -f @n -o rows.parquet; head -c 4 rows.parquet`), "PAR1");
    });
  }

  test("the oldest BullMQ and ioredis that are admitted carry a selection", withRedis, async (t) => {
    const peers = Object.entries(peerDependencies).map(([name, range]) => `${name}@${lowestVersions(range)[0]}`);
    const cwd = install([tarball(), ...peers], FILES);
    const { redis } = await startRedis(t);
    const worker = start(t, process.execPath, [CLI, "worker", ".", "--redis", redis], { cwd });
    await until(() => worker.output !== "", "the worker has started");
    const selection = ["select", "rows.xml", "row", "-f", "@n", "--redis", redis, "--parts", "2", "-o", "rows.ndjson"];
    const submitter = start(t, process.execPath, [CLI, ...selection], { cwd });
    assert.deepEqual([(await once(submitter, "close"))[0], submitter.output], [0, ""]);
    assert.equal(readFileSync(join(cwd, "rows.ndjson"), "utf8").trimEnd().split("\n").length, ROWS);
  });
}
