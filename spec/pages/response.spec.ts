import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";
import { Restart } from "../../lib/edit/transaction.ts";
import { defineTag } from "../../lib/index.ts";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { recordingLogger } from "../support/world.ts";

const engineOf = (pages) => new Engine({ loaders: [memoryLoader(pages)], logger: recordingLogger() });
const ask = (page, query = {}, more = {}) =>
  engineOf({ "p.jsp": page, ...more }).fetch(new Request(`http://site.test/p?${new URLSearchParams(query)}`));
const FAIL = "<c:import url=\"${'none.jsp'}\"/>";
const LONG = (turns) => `<c:forEach begin="1" end="${turns}">${"x".repeat(1024)}</c:forEach>`;
const R = resource("r", "d.xml", "b");
const DATA = { "d.xml": "<r><b><t>old</t></b></r>" };

test("an imported page sets the status and a header after much output", async () => {
  const response = await ask(
    `${LONG(100)}<c:import url="i.jsp"/>`,
    {},
    { "i.jsp": '<c:status code="404"/><c:header name="x-k" value="v"/>' },
  );
  assert.deepEqual([response.status, response.headers.get("x-k"), (await response.text()).length], [404, "v", 102400]);
});

test("a status after 1 MiB is an error, and 204 has no body", async () => {
  await assert.rejects((await ask(`${LONG(1100)}<c:status code="404"/>`)).text());
  assert.equal((await ask('a<c:status code="204"/>')).body, null);
});

test("values in a header stay values, and reserved names are refused", async () => {
  const { headers } = await ask('<c:header name="Set-Cookie" value="a=${param.v}; Path=/"/>', { v: "1; b\r\n" });
  assert.equal(headers.get("set-cookie"), "a=1%3B%20b%0D%0A; Path=/");
  assert.equal((await ask('<c:header name="Location" value="/"/>')).status, 500);
  assert.equal((await ask('<c:header name="Refresh" value="0;url=/${param.v}"/>', { v: "/other.test" })).status, 500);
});

test("a redirect passes through c:catch, ends the page and stays on the site", async () => {
  const moved = await ask(`a<c:catch><c:redirect url="/p?q=\${param.q}"/></c:catch>${FAIL}`, { q: "a&b" });
  assert.deepEqual([moved.status, moved.headers.get("location"), await moved.text()], [302, "/p?q=a%26b", ""]);
  assert.equal((await ask('<c:redirect url="${param.q}"/>', { q: "//other.test" })).status, 500);
});

test("c:catch drops its body's output and status", async () => {
  const response = await ask(`a<c:catch var="e"><c:status code="201"/>${LONG(2000)}${FAIL}</c:catch>\${e.code}`);
  assert.deepEqual([response.status, await response.text()], [200, "aNOT_FOUND"]);
});

test("c:catch drops part of a cell or a URL", async () => {
  const caught = `<c:catch>\${'x'},y${FAIL}</c:catch>`;
  assert.equal(await (await ask(`<%@ page contentType="text/csv" %>a,\${'b'}${caught},c`)).text(), "a,b,c");
  assert.equal(await (await ask(`<a href="\${'b'}${caught}">`)).text(), '<a href="b">');
});

test("c:catch drops its body's writes only", async () => {
  const site = formSite(
    `${R}${write("t", "new")}<c:catch>${write("u", "no")}${FAIL}</c:catch>${write("@k", "v")}`,
    DATA,
  );
  assert.deepEqual([(await site.post()).status, site.read()], [200, '<r><b k="v"><t>new</t></b></r>']);
});

test("c:redirect saves a form, unless it has errors", async () => {
  const site = formSite(
    `${R}${write("t")}<c:if test="\${empty param.v}"><fp:error>Give one.</fp:error></c:if><c:redirect url="/"/>end`,
    DATA,
  );
  assert.deepEqual(await site.post(), {
    status: 422,
    location: null,
    text: 'end<fp-error id="fp-1">Give one.</fp-error>',
  });
  assert.deepEqual([(await site.post({ v: "1" })).status, site.read()], [302, "<r><b><t>1</t></b></r>"]);
});

test("a stale submission gets 409, and each response carries the version of the file", async () => {
  const site = formSite(
    `${R}<fp:version from="r"/><fp:if-post>${write("t")}<c:if test="\${empty param.v}"><fp:error/></c:if></fp:if-post>`,
    DATA,
  );
  const post = (v, { text }) => site.post({ v, "fp-version-r": /value="(\w+)"/.exec(text)[1] });
  const opened = await site.get();
  const invalid = await post("", opened);
  const first = await post("first", invalid);
  const stale = await post("second", opened);
  assert.deepEqual(
    [invalid.status, first.status, stale.status, site.read()],
    [422, 200, 409, "<r><b><t>first</t></b></r>"],
  );
  assert.equal((await post("third", first)).status, 200);
});

test("the host chooses the page, and its status and headers are kept", async (t) => {
  const engine = engineOf({ "news/index.jsp": "news", "own.jsp": '<c:status code="200"/>' });
  assert.equal(
    await (await engine.fetch(new Request("http://site.test/else"), { page: "news/index.jsp" })).text(),
    "news",
  );
  const server = createServer((request, response) => {
    response.statusCode = 410;
    engine.middleware()(request, response.setHeader("x-k", "v"));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}`;
  const kept = await fetch(`${base}/news/`);
  assert.deepEqual([kept.status, kept.headers.get("x-k"), (await fetch(`${base}/own`)).status], [410, "v", 200]);
});

test("a restart passes through c:catch", async () => {
  let runs = 0;
  const tool = {
    run() {
      if (++runs === 1) throw new Restart();
      return runs;
    },
  };
  const tags = [defineTag({ name: "run", render: (page) => page.write(tool.run()) })];
  const site = formSite(`${R}<c:catch><my:run/></c:catch>`, DATA, { taglibs: [{ uri: "urn:my", prefix: "my", tags }] });
  assert.equal((await site.post()).text, "2");
});

test("a body of more than 16 MiB streams, and its error is not caught", async () => {
  await assert.rejects((await ask(`<c:catch>${LONG(17_000)}${FAIL}</c:catch>`)).text());
});

test("a submission for an element that has been removed gets 409", async () => {
  const site = formSite(`${R}${write("t")}`, { "d.xml": "<r/>" });
  assert.equal((await site.post({ "fp-version-r": "earlier" })).status, 409);
});
