import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Engine, fileLoader, memoryLoader } from "../../lib/pages/index.ts";
import { XmlTool } from "../../lib/tools/index.ts";
import { folderWith, recordingLogger } from "../support/world.ts";

const latin1 = (text) => Buffer.from(text, "latin1");
const DECLARED = '<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>';
const pageOf = async (loader) => (await new Engine({ loaders: [loader] }).getTemplate("a.jsp")).renderToString();

async function textOf(options, properties = {}) {
  const logger = recordingLogger();
  const tools = [{ tool: XmlTool, key: "doc", properties: { resource: "data/a.xml", ...properties } }];
  return (await new Engine({ ...options, tools, logger }).evaluate("${doc.text}")) + logger.lines.join();
}

for (const [what, bytes] of Object.entries({
  "UTF-8": Buffer.from("é"),
  "a byte-order mark": Buffer.from("\ufeffé"),
  "UTF-16": Buffer.from("\ufeffé", "utf16le"),
  pageEncoding: latin1('<%@ page pageEncoding="ISO-8859-1" %>é'),
  "a charset": latin1('<%@ page contentType="text/html; charset=ISO-8859-1" %>é'),
})) {
  test(`a page's bytes with ${what} are decoded as a file's are`, async () => {
    const view = Uint8Array.from([0, ...bytes]).subarray(1);
    const loaders = [
      fileLoader(folderWith({ "a.jsp": bytes })),
      memoryLoader({ "a.jsp": bytes }),
      { load: async () => view },
      { load: () => Uint8Array.from(bytes).buffer },
    ];
    for (const loader of loaders) assert.equal(await pageOf(loader), "é");
  });
}

test("includes and imports may be bytes too, and a change is noticed", async () => {
  const pages = {
    "a.jsp": Buffer.from('<%@ include file="b.jspf" %><c:import url="c.jsp"/><c:import url="d.xml"/>'),
    "b.jspf": Buffer.from("ä"),
    "c.jsp": Buffer.from("ö"),
    "d.xml": latin1(DECLARED),
  };
  const engine = new Engine({ loaders: [memoryLoader(pages)] });
  const rendered = async () => (await engine.getTemplate("a.jsp")).renderToString();
  assert.equal(await rendered(), `äö${DECLARED}`);
  pages["b.jspf"] = Buffer.from("ü");
  assert.equal(await rendered(), `üö${DECLARED}`);
});

test("the list of loaders may be frozen, or extended later", async () => {
  const loader = memoryLoader({ "a.jsp": Buffer.from("é") });
  const growing = [];
  const engines = [new Engine({ loaders: growing }), new Engine({ loaders: Object.freeze([loader]) })];
  growing.push(loader);
  for (const engine of engines) assert.equal(await (await engine.getTemplate("a.jsp")).renderToString(), "é");
});

test("invalid bytes, and a result of another type, are errors with a code", async () => {
  await assert.rejects(pageOf({ load: () => latin1("café au lait") }), { code: "BAD_BYTES" });
  for (const wrong of [1, {}, false]) await assert.rejects(pageOf({ load: () => wrong }), { code: "BAD_CALL" });
});

test("a resource comes from the first loader that has it, as text, bytes or gzip", async () => {
  for (const content of [DECLARED, latin1(DECLARED), Buffer.from("\ufeff<a>é</a>", "utf16le"), gzipSync("<a>é</a>")]) {
    const files = { "data/a.xml": content };
    const others = typeof content === "string" ? [] : [fileLoader(folderWith(files))];
    for (const loader of [memoryLoader(files), { load: async (name) => files[name] }, ...others]) {
      const loaders = [fileLoader(folderWith()), loader, memoryLoader({ "data/a.xml": "<a>later</a>" })];
      assert.equal(await textOf({ loaders }), "é");
      assert.equal(await textOf({ loaders, root: folderWith() }, { resource: "/data/./a.xml" }), "é");
    }
  }
});

test("a resource obeys the tool's encoding, and a fileLoader's finds its DTD", async () => {
  const files = { "data/a.xml": latin1("<a>é</a>") };
  for (const loader of [memoryLoader(files), fileLoader(folderWith(files))])
    assert.equal(await textOf({ loaders: [loader] }, { encoding: "ISO-8859-1" }), "é");
  const folder = folderWith({ "data/a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>', "data/a.dtd": '<!ENTITY e "x">' });
  assert.equal(await textOf({ loaders: [fileLoader(folder)] }), "x");
});

test("a file under the root comes before the loaders, and the file property never asks them", async () => {
  const loaders = [memoryLoader({ "data/a.xml": "<a>loader</a>" })];
  assert.equal(await textOf({ loaders, root: folderWith({ "data/a.xml": "<a>file</a>" }) }), "file");
  assert.match(await textOf({ loaders }, { resource: null, file: "data/a.xml" }), /^error: XmlTool could not load/);
});

test("a resource that is missing, malformed or outside the root, or whose loader fails, is logged", async () => {
  assert.match(await textOf({ loaders: [] }), /^error: .*No file or loader has the resource "data\/a.xml"/);
  assert.match(await textOf({ loaders: [{ load: () => "<a><b></a>" }] }), /^error: .*data\/a.xml:1:/);
  assert.match(await textOf({ loaders: [{ load: () => assert.fail("offline") }] }), /^error: .*offline/);
  assert.match(
    await textOf({ loaders: [{ load: () => "<a>x</a>" }] }, { resource: "../none.xml" }),
    /^error: .*outside/,
  );
});
