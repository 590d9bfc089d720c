import assert from "node:assert/strict";
import { test } from "node:test";
import { records, render, renderToStream, renderToString, XmlReader } from "../../lib/index.ts";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { startWorker, submitSelection } from "../../lib/parallel/bullmq.ts";
import { parallelRecords, split } from "../../lib/parallel/index.ts";
import { BOOKS, recordingLogger } from "../support/world.ts";

const warning = (given, intended) => `Unknown option "${given}" was ignored. Did you mean "${intended}"?`;

async function warningsOf(call, options) {
  const warnings = [];
  await call({ ...options, onWarning: ({ code, reason }) => code === "BAD_CALL" && warnings.push(reason) });
  return warnings;
}

const CALLS = {
  XmlReader: (options) => new XmlReader(BOOKS, options).close(),
  records: (options) => [...records(BOOKS, "book", options)],
  parallelRecords: async (options) => {
    for await (const _ of parallelRecords(BOOKS, "book", { ...options, jobs: 1 }));
  },
  split: (options) => split(BOOKS, "book", options),
  submitSelection: (options) => assert.rejects(submitSelection(BOOKS, "book", options), { code: "BAD_CALL" }),
};

for (const [name, call] of Object.entries(CALLS)) {
  test(`${name} warns once about a misspelled option, and not about a program's own values`, async () => {
    assert.deepEqual(await warningsOf(call, { mdoe: "html", ignoreDtd: true, namespace: {} }), [
      warning("mdoe", "mode"),
      warning("ignoreDtd", "ignoreDTD"),
      warning("namespace", "namespaces"),
    ]);
    const own = { path: 1, file: 1, name: 1, title: 1, files: 1, id: 1, constructor: 1, encodng: undefined };
    assert.deepEqual(await warningsOf(call, { ...own, mode: "strict", limits: {} }), []);
  });
}

test("a letter that is dropped, doubled or swapped in any option of records is noticed", async () => {
  for (const name of [
    "fields",
    "plain",
    "lists",
    "offset",
    "encoding",
    "member",
    "variables",
    "signal",
    "onProgress",
  ]) {
    for (let at = 0; at < name.length - 1; at++) {
      const [before, one, next, after] = [name.slice(0, at), name[at], name[at + 1], name.slice(at + 2)];
      for (const given of [next, one + one + next, next + one].map((middle) => before + middle + after)) {
        if (given !== name) assert.deepEqual(await warningsOf(CALLS.records, { [given]: 1 }), [warning(given, name)]);
      }
    }
  }
});

test("without onWarning, each misspelling is printed once", async (t) => {
  const warn = t.mock.method(console, "warn", () => {});
  for (const _ of [1, 2]) assert.equal([...records(BOOKS, "book", { feilds: { id: "@id" } })].length, 3);
  await render("x", () => {}, { escpae: "xml" });
  await renderToString("x", { variable: {} });
  await new Response(renderToStream("x", { singal: 1 })).text();
  assert.deepEqual(
    warn.mock.calls.map((call) => call.arguments[0]),
    [
      ["feilds", "fields"],
      ["escpae", "escape"],
      ["variable", "variables"],
      ["singal", "signal"],
    ].map((pair) => `pulltag: ${warning(...pair)}`),
  );
});

test("an engine and a worker log a misspelled option", async () => {
  const logger = recordingLogger();
  const engine = new Engine({ loaders: [memoryLoader({ "index.jsp": "x" })], logger });
  await engine.fetch(new Request("http://localhost/"), { varaibles: {} });
  await assert.rejects(startWorker(`${BOOKS}.missing`, { queu: "a", logger }), { code: "NOT_FOUND" });
  assert.deepEqual(logger.lines, [`warn: ${warning("varaibles", "variables")}`, `warn: ${warning("queu", "queue")}`]);
});
