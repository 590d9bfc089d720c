// Threads load built code, so these use the built package.
import assert from "node:assert/strict";
import fs, { copyFileSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { records } from "pulltag";
import { parallelRecords, split } from "pulltag/parallel";
import { seeded } from "../support/documents.ts";
import { collect } from "../support/reading.ts";
import { BOOKS, fileWith, pulltag, ROOT, until } from "../support/world.ts";

const one = (...values) => fc.constantFrom(...values);
const joined = (part, maxLength) => fc.array(part, { maxLength, size: "max" }).map((parts) => parts.join(""));
const decoy = one(
  '<!-- ><i n="no"/> -->',
  '<![CDATA[<g><i n="no">]]>',
  '<?pi ><i n="no"/> ?>',
  "a > é語\r\n",
  "<x k='>'/>",
  "&e;",
  "\n",
);
const record = fc
  .tuple(one("i", "i", "p:i"), joined(fc.oneof(decoy, one("<t>1</t>", '<i n="#">in<t>2</t></i>', "<p:t/>")), 3))
  .map(([name, inner]) => `<${name} n="#">${inner}</${name}>`);
const { group } = fc.letrec((tie) => ({
  group: fc
    .tuple(
      one("g", "h"),
      one("", ' k="1"', ' k="2"', ' xmlns:p="urn:other"', ' xmlns="urn:d" k="1"'),
      joined(fc.oneof({ maxDepth: 2 }, record, record, decoy, tie("group")), 5),
    )
    .map(([name, attributes, inner]) => `<${name}${attributes}>${inner}</${name}>`),
}));
const PROLOG = `<!DOCTYPE r [<!ENTITY e "<i n='entity'/>"><!ATTLIST i d CDATA "default">]>\n`;
const files = fc
  .tuple(joined(fc.oneof(group, record), 6), one("", "", "", "\n<i>&</i><i/>", "<m:i/>"))
  .map(([inner, fault]) => {
    let count = 0;
    return `${PROLOG}<r xmlns:p="urn:p">${inner.replaceAll("#", () => count++)}${fault}${inner}</r>\n`;
  });
const paths = one("i", "g/i", "/r/*/i", "*[@k='1']//i", "{urn:p}i", "i[t = 2]", "*:i");
const fieldSets = one({ n: "@n", d: "@d", all: ".", ns: ["{urn:other}t"] }, { n: "@n", up: "../@k" });

/** The records up to an error, and then its message. */
async function outcome(...sources) {
  const items = [];
  try {
    for (const source of sources) for await (const item of source) items.push(item.attributes ? String(item) : item);
  } catch ({ code, line, column, stack }) {
    items.push(line ? `${code} ${line}:${column}` : stack);
  }
  return items;
}

test("threads give what one thread gives, wherever their guesses fall, and the same error at the same position", async () => {
  const windows = one({}, {}, { offset: 3 }, { offset: 1, limit: 4 });
  const property = fc.asyncProperty(
    files,
    paths,
    fieldSets,
    fc.integer({ min: 20, max: 300 }),
    windows,
    async (xml, path, fields, partSize, window) => {
      const file = fileWith(xml);
      const options = { fields, ...window };
      assert.deepEqual(
        await outcome(parallelRecords(file, path, { ...options, jobs: 2, partSize })),
        await outcome(records(file, path, options)),
      );
    },
  );
  await fc.assert(property, seeded(25));
});

test("ranges read alone, after a trip through JSON, add up to the whole", async () => {
  const property = fc.asyncProperty(
    files,
    paths,
    fc.option(fieldSets, { nil: undefined, freq: 2 }),
    fc.integer({ min: 1, max: 30 }),
    async (xml, path, fields, parts) => {
      const file = fileWith(xml);
      const whole = await outcome(records(file, path, { fields }));
      const ranges = await split(file, path, { parts }).catch(({ code, line, column }) => `${code} ${line}:${column}`);
      if (typeof ranges === "string") return assert.equal(ranges, whole.at(-1));
      assert.ok(ranges.length <= parts);
      const each = await Promise.all(
        JSON.parse(JSON.stringify(ranges)).map((range) => outcome(records(range, path, { fields }))),
      );
      assert.deepEqual(each.flat(), whole);
      assert.deepEqual(
        ranges.map(({ before }) => before),
        each.map((_, at) => each.slice(0, at).flat().length),
      );
    },
  );
  await fc.assert(property, seeded(150));
});

const numbered = (count) => `<r>\n${Array.from({ length: count }, (_, n) => `<i n="${n}">é</i>\n`).join("")}</r>`;

test("a range knows its lines and its encoding", async () => {
  const file = fileWith(
    Buffer.from(`<?xml version="1.0" encoding="latin1"?>${numbered(1000).replace('"900"', '"x"')}`, "latin1"),
  );
  const ranges = await split(file, "i", { parts: 4 });
  const read = await outcome(records(ranges[3], "i", { fields: { text: ".", n: { path: "@n", as: "number" } } }));
  assert.deepEqual([ranges.length, read.at(-2), read.at(-1)], [4, { text: "é", n: 899 }, "BAD_VALUE 902:1"]);
});

test("a range notices a changed file and a wrong path, but takes a true copy", async () => {
  const file = fileWith(numbered(100));
  const [, range] = await split(file, "i", { parts: 2 });
  const count = (...args) => [...records(...args)].length;
  copyFileSync(file, `${file}.copy`);
  utimesSync(`${file}.copy`, 1, 1);
  assert.equal(count({ ...range, file: `${file}.copy` }, "i"), count(range, "i"));
  assert.throws(() => count(range, "r"), { code: "BAD_RANGE" });
  assert.throws(() => count({ ...range, version: 2 }, "i"), /version 2/);
  writeFileSync(file, numbered(100).replace('"1"', '"7"'));
  utimesSync(file, 2, 2);
  assert.throws(() => count(range, "i"), /has changed/);
});

test("ranges that were stored in version 1 are still read", () => {
  const stored = JSON.parse(readFileSync(join(ROOT, "fixtures/ranges-version-1.json"), "utf8"));
  const rows = stored.map((range) => [
    ...records({ ...range, file: BOOKS }, "book", { fields: { id: "@id", shelf: "../@name" } }),
  ]);
  assert.deepEqual(rows, [
    [{ id: "b1", shelf: "sea" }],
    [{ id: "b2", shelf: "sea" }],
    [{ id: "b3", shelf: "weather" }],
  ]);
});

for (const name of ["utf-8", "windows-1252"]) {
  test(`ranges that release 0.1 stored for a file in ${name} give its records, and are what split gives`, async () => {
    const file = join(ROOT, `fixtures/ranges/${name}.xml`);
    const lines = readFileSync(join(ROOT, `fixtures/ranges/${name}.version-1.ndjson`), "utf8");
    const stored = lines
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const options = { fields: { id: "@id", note: "@note", text: ".", group: "../@name" } };
    const whole = [...records(file, "item", options)];
    assert.equal(whole.length, 12);
    assert.deepEqual(
      stored.flatMap((range) => [...records({ ...range, file }, "item", options)]),
      whole,
    );
    const places = (ranges) => ranges.map(({ start, end, line, column, before }) => [start, end, line, column, before]);
    assert.deepEqual(places(await split(file, "item", { parts: 5 })), places(stored));
  });
}

test("an as function runs on the caller's thread, at any depth", async () => {
  let calls = 0;
  const as = (text) => `${text}:${++calls}`;
  const fields = {
    n: { path: "@n", as },
    none: { path: "x", as },
    inner: [{ path: ".", fields: { list: [{ path: ".", as }] } }],
  };
  const rows = await collect(parallelRecords(fileWith(numbered(50)), "i", { fields, jobs: 2, partSize: 100 }));
  assert.deepEqual(rows.at(-1), { n: "49:99", none: null, inner: [{ list: ["é:100"] }] });
});

test("threads work only a few parts ahead of the consumer, and a right guess is not read again", async (t) => {
  const tasks = t.mock.method(Worker.prototype, "postMessage");
  const file = fileWith(numbered(10_000));
  const rows = parallelRecords(file, "i", { fields: { n: "@n" }, jobs: 2, partSize: 1000 })[Symbol.asyncIterator]();
  await rows.next();
  await until(() => tasks.mock.callCount() >= 4, "four parts are handed out");
  await sleep(100);
  assert.equal(tasks.mock.callCount(), 4);
  const reads = t.mock.method(fs, "readSync");
  for (let n = 1; n < 200; n++) assert.deepEqual((await rows.next()).value, { n: String(n) });
  await rows.return();
  // This thread reads only to guess where later parts begin.
  const positions = reads.mock.calls.map((call) => call.arguments[4]);
  assert.ok(positions.length > 0 && positions.every((position) => position > 4000), String(positions));
});

test("input that cannot be split is read on one thread, with a note", async () => {
  const xml = numbered(100);
  for (const [content, path, options, why] of [
    [gzipSync(xml), "i", {}, /compressed/],
    [Buffer.from(`\ufeff${xml}`, "utf16le"), "i", {}, /UTF-16/],
    [xml, "i", { mode: "lenient" }, /lenient/],
    [xml, "i[position() > 0]", {}, /counts positions/],
  ]) {
    const notes = [];
    const all = { ...options, onWarning: (warning) => notes.push(warning) };
    const file = fileWith(content);
    assert.equal(
      (await collect(parallelRecords(file, path, { ...all, fields: {}, jobs: 2, partSize: 100 }))).length,
      100,
    );
    const [only, ...others] = await split(file, path, { ...all, parts: 4 });
    assert.deepEqual(
      [(await collect(records(only, path))).length, others, notes.map(({ code }) => code)],
      [100, [], ["ONE_THREAD", "ONE_THREAD"]],
    );
    assert.match(notes[0].reason, why);
  }
});

test("each range finds the DTD that the split found, or warns that it does not", async () => {
  const baseUrl = join(fileWith('<!ATTLIST a cur CDATA "EUR">', "d.dtd"), "..");
  const file = fileWith(`<!DOCTYPE r SYSTEM "d.dtd"><r>${"<a/>".repeat(60)}</r>`);
  const last = JSON.parse(JSON.stringify(await split(file, "a", { parts: 3, baseUrl }))).at(-1);
  assert.ok(last.start > 0);
  assert.equal([...records(last, "a", { onWarning: assert.fail })][0].attr("cur"), "EUR");
  const codes = [];
  await collect(records({ ...last, options: {} }, "a", { onWarning: ({ code }) => codes.push(code) }));
  assert.deepEqual(codes, ["DTD_UNREAD"]);
});

test("no row comes after an abort", async () => {
  const controller = new AbortController();
  const options = { fields: { text: "." }, jobs: 2, partSize: 1000, signal: controller.signal };
  let rows = 0;
  await assert.rejects(async () => {
    for await (const _ of parallelRecords(fileWith(`<r>${"<a/>".repeat(5000)}</r>`), "a", options))
      controller.abort(++rows);
  });
  assert.equal(rows, 1);
});

test("threads get variables as they are, also those that JSON cannot spell", async () => {
  const file = fileWith(`<r>${'<a n="1"/>'.repeat(500)}</r>`);
  for (const most of [Infinity, -Infinity, NaN, 2, "2"]) {
    const options = { fields: { n: "@n" }, variables: { most }, jobs: 2, partSize: 1000 };
    assert.deepEqual(await collect(parallelRecords(file, "a[@n < $most]", options)), [
      ...records(file, "a[@n < $most]", options),
    ]);
  }
});

test("a file that is large enough for threads to warm up gives the output of one thread", () => {
  const rows = Array.from({ length: 70_000 }, (_, at) => `<row id="${at}"><t>${"x".repeat(240)}</t></row>\n`);
  const args = ["select", fileWith(`<r>${rows.join("")}</r>`), "row", "-f", "@id", "-f", "none", "--format", "csv"];
  const [one, two] = [pulltag(args), pulltag([...args, "-j2"])];
  assert.equal(one.stdout.split("\n").length, 70_002);
  assert.deepEqual([two.status, two.stdout, two.stderr], [0, one.stdout, one.stderr]);
});
