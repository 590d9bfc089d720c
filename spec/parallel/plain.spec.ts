// Threads load built code, so these use the built package.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "pulltag";
import { parallelRecords, split } from "pulltag/parallel";
import { seeded } from "../support/documents.ts";
import { collect } from "../support/reading.ts";
import { startRedis, withRedis } from "../support/redis.ts";
import { CLI, fileWith, folderWith, pulltag, start, until } from "../support/world.ts";

async function outcome(read, file, options) {
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  return { json: JSON.stringify(await collect(read(file, "i", { plain: true, onWarning, ...options }))), warnings };
}

async function assertSameOnThreads(xml, options) {
  const file = fileWith(xml);
  const expected = await outcome(records, file, options);
  assert.deepEqual(await outcome(parallelRecords, file, { jobs: 2, ...options }), expected);
  return expected;
}

test("threads give the objects and the warnings of one thread, in the same order", async () => {
  const child = fc.constantFrom(
    "<a/>",
    '<a k="é"/>',
    "<b>1</b>",
    "<c><a/></c>",
    "<c><a/><a/></c>",
    "<__proto__/>",
    "text",
  );
  const record = fc.array(child, { maxLength: 3 }).map((children) => `<i>${children.join("")}</i>\n`);
  const options = fc.record({
    partSize: fc.constantFrom(20, 90, 300),
    offset: fc.constantFrom(0, 0, 4),
    limit: fc.constantFrom(Infinity, Infinity, 7),
    lists: fc.constantFrom([], ["a"]),
  });
  const property = fc.asyncProperty(fc.array(record, { maxLength: 25, size: "max" }), options, async (all, options) => {
    await assertSameOnThreads(`<!DOCTYPE r SYSTEM "missing.dtd">\n<r>${all.join("")}</r>`, options);
  });
  await fc.assert(property, seeded(25));
});

test("a name is still followed in a part that has more names than are remembered", async () => {
  const names = Array.from({ length: 10_001 }, (_, n) => `<i><n${n}/></i>`).join("");
  const xml = `<r><i><a/></i>${"<i/>".repeat(50_000)}${names}<i><a/><a/></i></r>`;
  assert.equal((await assertSameOnThreads(xml, { partSize: 190_000 })).warnings.length, 1);
});

test("ranges give plain objects", async () => {
  const ranges = await split(fileWith('<r><i n="1"><a>x</a></i><i n="2"/><i n="3"/></r>'), "i", { parts: 2 });
  assert.deepEqual(
    ranges.flatMap((range) => [...records(range, "i", { plain: true, lists: ["a"] })]),
    [{ "@n": "1", a: ["x"] }, { "@n": "2" }, { "@n": "3" }],
  );
});

function twoFiles() {
  const folder = folderWith({
    "1.xml": `<r>${"<i><a/><b/></i>".repeat(50)}${"<i><a/><a/></i>".repeat(50)}</r>`,
    "2.xml": '<r><i><a/><b k=""/></i><i><a/><a/></i></r>',
  });
  return { folder, call: ["select", join(folder, "1.xml"), join(folder, "2.xml"), "i", "--plain"] };
}

test("shapes are followed from file to file, with threads too", () => {
  const { call } = twoFiles();
  const [one, two] = [pulltag(call), pulltag([...call, "--jobs", "2"])];
  assert.match(one.stderr, /^warning: \S*1\.xml: "a" .*\nwarning: \S*2\.xml: "b" .*\n$/);
  assert.deepEqual([two.stdout, two.stderr], [one.stdout, one.stderr]);
});

test("workers give the objects and the warnings of one thread", withRedis, async (t) => {
  const { redis } = await startRedis(t);
  const { folder, call } = twoFiles();
  const worker = start(t, process.execPath, [CLI, "worker", folder, "--redis", redis]);
  await until(() => worker.output.includes("Waiting"), "the worker waits");
  const [one, queued] = [pulltag(call), pulltag([...call, "--redis", redis, "--parts", "4"])];
  assert.deepEqual([queued.stdout, queued.stderr], [one.stdout, one.stderr]);
});
