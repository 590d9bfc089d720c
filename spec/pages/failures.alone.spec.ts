import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import express from "express";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { XmlTool } from "../../lib/tools/index.ts";
import { resource } from "../support/forms.ts";
import { folderWith, recordingLogger, serve, until } from "../support/world.ts";

const engineOf = (pages, options) =>
  new Engine({ loaders: [memoryLoader(pages)], logger: recordingLogger(), ...options });

/** Sends a request line as it is, and returns the response and how the connection ended. */
async function exchange(origin, line) {
  const socket = connect(new URL(origin).port, "127.0.0.1");
  const result = { text: "", ending: "closed" };
  socket.on("data", (data) => (result.text += data)).on("error", ({ code }) => (result.ending = code));
  socket.write(`${line}\r\nHost: site.test\r\nConnection: close\r\n\r\n`);
  await new Promise((resolve) => socket.on("close", resolve));
  return result;
}

const SPELLINGS = [
  "//admin/edit",
  "/admin//edit",
  "/%61dmin/edit",
  "/admin/edi%74",
  "/x/../admin/edit",
  "/x/%2e%2E/admin/edit",
  "/./admin/edit",
  "/admin\\edit",
  "/\\admin/edit",
  "http://site.test/admin/edit",
];

test("any other form of a page's path gets a 308 to the canonical one, and runs nothing", async (t) => {
  const engine = engineOf({ "admin/edit.jsp": "ran" });
  for (const listener of [engine.middleware(), express().use(engine.middleware())]) {
    const origin = await serve(t, listener);
    for (const path of SPELLINGS) {
      const { text } = await exchange(origin, `POST ${path}?a=%61 HTTP/1.1`);
      assert.match(text, /^HTTP\/1.1 308 .*\r\nlocation: \/admin\/edit\?a=%61\r\n/s, path);
      assert.doesNotMatch(text, /ran\b/);
    }
  }
});

test("a mounted engine and fetch redirect too, and names that need escapes are served", async (t) => {
  const engine = engineOf({ "admin/edit.jsp": "ran", "café [1]@a b%.jsp": "odd" });
  const origin = await serve(t, express().use("/site", engine.middleware()));
  assert.match((await exchange(origin, "GET /site/%61dmin//edit HTTP/1.1")).text, /location: \/site\/admin\/edit\r/);
  const at = (path) => engine.fetch(new Request(`http://site.test${path}`));
  assert.equal((await at("//%61dmin/edit")).headers.get("location"), "/admin/edit");
  const plain = "/caf%C3%A9%20[1]@a%20b%25";
  assert.equal(await (await at(plain)).text(), "odd");
  assert.equal((await at("/caf%c3%a9%20%5B1%5D%40a%20b%25")).headers.get("location"), plain);
});

test("a page that fails midway resets the connection of an HTTP/1.0 client", async (t) => {
  const root = folderWith({
    "late.jsp": '<sax:XMLTextReader xmlData="cut.xml"><sax:getName/></sax:XMLTextReader>',
    "cut.xml": `<r>${"<item/>".repeat(5000)}`,
    "whole.jsp": "whole",
  });
  const origin = await serve(t, new Engine({ root, logger: recordingLogger() }).middleware());
  assert.equal((await exchange(origin, "GET /late HTTP/1.0")).ending, "ECONNRESET");
  assert.equal((await exchange(origin, "GET /whole HTTP/1.0")).ending, "closed");
});

for (const [kind, lead] of Object.entries({ page: "", "page with a form": resource("r", "d.xml", ".") })) {
  test(`c:import in a ${kind} stops reading when the client leaves`, async (t) => {
    let open = 0;
    const upstream = await serve(t, (_, response) => {
      open++;
      response.on("close", () => open--).write("never ends");
    });
    const root = folderWith({ "index.jsp": `${lead}<c:import url="${upstream}/"/>`, "d.xml": "<r/>" });
    const engine = new Engine({ root, allowHosts: ["127.0.0.1"], timeout: Infinity, logger: recordingLogger() });
    const client = connect(new URL(await serve(t, engine.middleware())).port, "127.0.0.1");
    client.write("GET / HTTP/1.1\r\nHost: site.test\r\n\r\n");
    await until(() => open === 1, "the import has begun");
    await once(client.destroy(), "close");
    await until(() => open === 0, "the import's connection is closed");
    assert.equal(open, 0);
  });
}

test("a shared tool whose document failed to load tries again after a pause, and keeps what it then gets", async (t) => {
  let [asked, skipped] = [0, 0];
  const now = performance.now.bind(performance);
  t.mock.method(performance, "now", () => (skipped === 0 ? 0 : now() + skipped));
  const url = await serve(t, (_, response) =>
    asked++ === 0 ? response.writeHead(503).end() : response.end("<r>up</r>"),
  );
  const engine = engineOf({}, { tools: [{ tool: XmlTool, key: "feed", scope: "application", properties: { url } }] });
  const page = () => engine.evaluate("${feed.text}");
  assert.deepEqual([await page(), await page(), asked], ["", "", 1]);
  skipped = 4000;
  assert.deepEqual([await page(), asked], ["up", 2]);
  skipped = 60_000;
  assert.deepEqual([await page(), asked], ["up", 2]);
});

test("a logger gets the thrown error beside the message", async () => {
  const calls = [];
  const cause = new Error("out of tea");
  const logger = { ...recordingLogger(), error: (...args) => calls.push(args) };
  const variables = { pour: () => Promise.reject(cause) };
  await engineOf({ "index.jsp": "${pour()}" }, { logger }).fetch(new Request("http://site.test/"), { variables });
  const [[message, error]] = calls;
  assert.match(message, /^GET \/: index.jsp:1:3: .*out of tea/);
  assert.deepEqual([error.code, error.cause], ["EXPRESSION", cause]);
});
