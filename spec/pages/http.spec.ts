import assert from "node:assert/strict";
import { test } from "node:test";
import { getRequestListener } from "@hono/node-server";
import express from "express";
import { Hono } from "hono";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { faultOf } from "../support/reading.ts";
import { folderWith, recordingLogger, serve, until } from "../support/world.ts";

class Counter {
  count = 0;
  next = () => ++this.count;
}

class Slow {
  echo = (value) => new Promise((resolve) => setTimeout(resolve, Number(value) % 7, value));
}

const FILES = {
  "index.jsp": "home",
  "shop/index.jsp": "shop",
  "echo.jsp": '<c:set var="mine" value="${param.n}"/>${slow.echo(param.n)}:${mine}',
  "form.jsp": "${param.a}|${paramValues.b[1]}|${header['X-Mine']}",
  "feed.jsp": '<sax:XMLTextReader xmlData="${param.url}"><sax:getName/>;</sax:XMLTextReader>',
  "early.jsp": '<html><sax:XMLTextReader xmlData="missing.xml"/>',
  "late.jsp": '<sax:XMLTextReader xmlData="cut.xml"><sax:getName/></sax:XMLTextReader>',
  "cut.xml": `<r>${"<item/>".repeat(5000)}`,
  "count.jsp": '<c:import url="WEB-INF/count.jsp"/>',
  "WEB-INF/count.jsp": "${counter.next()}",
  ".hidden.jsp": "secret",
  "part.jspf": "secret",
};

const HOSTS = {
  "node:http": (engine) => engine.middleware(),
  Express: (engine) => express().use(engine.middleware()),
  Hono: (engine) =>
    getRequestListener(new Hono().all("*", (c) => engine.fetch(c.req.raw)).fetch, { overrideGlobalObjects: false }),
};

function engineWith(options = {}) {
  const logger = recordingLogger();
  const root = folderWith(FILES);
  return {
    logger,
    root,
    engine: new Engine({
      root,
      logger,
      allowHosts: ["127.0.0.1"],
      tools: [Slow, { tool: Counter, scope: "session" }],
      ...options,
    }),
  };
}

const text = async (...request) => (await fetch(...request)).text();

for (const [host, mount] of Object.entries(HOSTS)) {
  test(`under ${host}, the first byte arrives before the source ends, and a client that disconnects stops the read`, async (t) => {
    let isClosed = false;
    const source = await serve(t, (_, response) => response.on("close", () => (isClosed = true)).write("<r><first/>"));
    const { engine, logger } = engineWith();
    const response = await fetch(`${await serve(t, mount(engine))}/feed?url=${source}`);
    const reader = response.body.getReader();
    assert.equal(Buffer.from((await reader.read()).value).toString(), "r;first;");
    assert.equal(isClosed, false);
    await reader.cancel();
    await until(() => isClosed, "the source's connection is closed");
    assert.deepEqual(logger.lines, []);
  });

  test(`under ${host}, 200 requests at once keep their variables apart`, async (t) => {
    const origin = await serve(t, mount(engineWith().engine));
    const numbers = Array.from({ length: 200 }, (_, n) => n);
    assert.deepEqual(
      await Promise.all(numbers.map((n) => text(`${origin}/echo.jsp?n=${n}`))),
      numbers.map((n) => `${n}:${n}`),
    );
  });

  test(`under ${host}, an early error is a bare 500, a late one aborts the response, and both are logged`, async (t) => {
    t.mock.method(console, "error", () => {});
    const { engine, logger } = engineWith();
    const origin = await serve(t, mount(engine));
    const early = await fetch(`${origin}/early`);
    assert.deepEqual([early.status, await early.text()], [500, "500 Internal Server Error\n"]);
    await assert.rejects(text(`${origin}/late`));
    assert.match(
      logger.lines.join("\n"),
      /^error: GET \/early: early.jsp:1:7: .*no such file.*error: GET \/late: cut.xml:1:\d+: .*truncated/s,
    );
  });

  test(`under ${host}, forms of both kinds are read, up to a size`, async (t) => {
    const url = `${await serve(t, mount(engineWith({ maxFormBytes: 1000 }).engine))}/form?b=0`;
    const multipart = new FormData();
    multipart.append("a", "é&");
    multipart.append("b", "1");
    for (const body of [multipart, new URLSearchParams(multipart)]) {
      assert.equal(await text(url, { method: "POST", body, headers: { "x-mine": "h" } }), "é&amp;|1|h");
    }
    const headers = { "content-type": "application/x-www-form-urlencoded" };
    for (const body of ["a=".padEnd(1001, "x"), new Blob(["a=".padEnd(1001, "x")]).stream()]) {
      assert.equal((await fetch(url, { method: "POST", body, headers, duplex: "half" })).status, 413);
    }
  });
}

test("a form that the host has parsed is used, and a request for no page is passed on with its body", async (t) => {
  const { engine } = engineWith();
  const app = express()
    .use("/parsed", express.urlencoded({ extended: true }), engine.middleware())
    .use(engine.middleware())
    .post("/own", express.text({ type: "*/*" }), (request, response) => response.send(request.body));
  const origin = await serve(t, app);
  const post = { method: "POST", body: new URLSearchParams("a=1&b=x&b=y") };
  assert.equal(await text(`${origin}/parsed/form`, post), "1|y|");
  assert.equal(await text(`${origin}/own`, post), "a=1&b=x&b=y");
  assert.equal(await text(`${origin}/parsed`), "home");
  const used = new Request("http://localhost/form", post);
  const form = await used.formData();
  assert.equal(await (await engine.fetch(used, { form })).text(), "1|y|");
  assert.equal((await engine.fetch(used)).status, 500);
});

test("only pages are served, and none that is hidden", async () => {
  const { fetch: answer } = engineWith().engine;
  const at = (path, init) => answer(new Request(`http://localhost${path}`, init));
  const hidden = [
    "/cut.xml",
    "/part.jspf",
    "/.hidden.jsp",
    "/WEB-INF/count.jsp",
    "/web-inf/count",
    "/%57EB-INF/count",
    "/shop%2Findex.jsp",
    "/shop/..%2Findex.jsp",
    "/shop%5Cindex.jsp",
    "/%00",
    "/%",
    "/index.jsp/x",
  ];
  for (const path of hidden) assert.equal((await at(path)).status, 404, path);
  assert.deepEqual(
    [await (await at("/")).text(), await (await at("/shop/")).text(), (await at("/shop?a")).headers.get("location")],
    ["home", "shop", "./shop/?a"],
  );
  const head = await at("/", { method: "HEAD" });
  assert.deepEqual([head.status, head.body, head.headers.get("content-type")], [200, null, "text/html; charset=utf-8"]);
});

test("a session starts only for a page that may use one, and an id cannot be chosen", async () => {
  const sessions = new Map();
  const { engine } = engineWith({ sessions });
  const visit = (path, cookie = "") => engine.fetch(new Request(`https://localhost${path}`, { headers: { cookie } }));
  assert.equal((await visit("/echo?n=0")).headers.get("set-cookie"), null);
  const chosen = `pulltag.session=${"a".repeat(36)}`;
  const header = (await visit("/count", chosen)).headers.get("set-cookie");
  assert.match(header, /^pulltag.session=[\w-]{36}; Path=\/; HttpOnly; SameSite=Lax; Secure$/);
  assert.notEqual(header.split(";")[0], chosen);
  const again = await visit("/count", `other=1; ${header.split(";")[0]}`);
  assert.deepEqual(
    [await again.text(), again.headers.get("set-cookie"), await (await visit("/count")).text(), sessions.size],
    ["2", null, "1", 2],
  );
});

test("a host outside allowHosts is not contacted, also by way of a redirect, and a silent one times out", async (t) => {
  let contacts = 0;
  const other = await serve(t, (_, response) => response.end(`<r>${++contacts}</r>`));
  const allowed = await serve(t, ({ url }, response) => {
    if (url === "/ok") response.end("<ok/>");
    else if (url === "/stall") response.write("<r>");
    else if (url !== "/hang") response.writeHead(302, { location: url === "/near" ? "/ok" : other }).end();
  });
  const page = '<sax:XMLTextReader xmlData="${url}"><sax:getName/></sax:XMLTextReader>';
  const engineFor = (timeout) =>
    new Engine({ loaders: [memoryLoader({})], allowHosts: [new URL(allowed).host], timeout });
  assert.equal(await engineFor().evaluate(page, { url: `${allowed}/near` }), "ok");
  for (const url of [
    other,
    `${allowed}/away`,
    `http://${new URL(allowed).host}@${new URL(other).host}/`,
    "data:text/xml,<r/>",
  ]) {
    assert.equal((await faultOf(() => engineFor().evaluate(page, { url }))).code, "FORBIDDEN");
  }
  assert.equal(contacts, 0);
  for (const path of ["/hang", "/stall"])
    assert.equal((await faultOf(() => engineFor(100).evaluate(page, { url: allowed + path }))).code, "TIMEOUT");
});
