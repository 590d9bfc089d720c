import assert from "node:assert/strict";
import { test } from "node:test";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { folderWith, recordingLogger, serve } from "../support/world.ts";

const FILES = {
  "part.jsp": "[${param.x}|${param.y}]",
  "all.jsp": '<c:forEach items="${paramValues.x}" var="x">(${x})</c:forEach>',
  "secret.jsp": "SECRET",
  "WEB-INF/secret.txt": "SECRET",
  "a.txt": "text",
};

async function ask(page, { files = {}, query = {}, variables = {}, init = {}, ...options } = {}) {
  const logger = recordingLogger();
  const engine = new Engine({ root: folderWith({ ...FILES, ...files, "index.jsp": page }), logger, ...options });
  const request = new Request(`http://site.test/?${new URLSearchParams(query)}`, init);
  const response = await engine.fetch(request, { variables });
  return { status: response.status, headers: response.headers, text: await response.text(), log: logger.lines };
}
const textOf = async (page, options = {}) => (await ask(page, options)).text;
const importing = (url) => `<c:import url="${url}"/>`;
const codeOf = (page) => `<c:catch var="e">${page}</c:catch>\${e.code}`;

test("an import's parameters come first, and only during the import", async () => {
  const query = { x: "rx", y: "ry" };
  const files = { "outer.jsp": `${importing("all.jsp?x=2")}\${param.x}`, "fails.jsp": importing("missing.txt") };
  for (const [page, expected] of [
    [importing("part.jsp?x=1"), "[1|ry]"],
    [importing("/part.jsp?x=a+b%26&y="), "[a b&amp;|]"],
    [importing("part.jsp?"), "[rx|ry]"],
    [importing("part.jsp?x=../../a.jsp&y=http://h/"), "[../../a.jsp|http://h/]"],
    [importing("outer.jsp?x=1"), "(2)(1)(rx)1"],
    [importing("a.txt?x=1"), "text"],
    [importing("${whole}"), "[1|2]"],
    ['<c:import url="part.jsp?x=1" var="v"/>${v}', "[1|ry]"],
    [codeOf(importing("fails.jsp?x=1")), "NOT_FOUND"],
  ])
    assert.equal(
      await textOf(`${page} \${param.x}`, { files, query, variables: { whole: "part.jsp?x=1&y=2" } }),
      `${expected} rx`,
      page,
    );
});

test("a value after the question mark stays one parameter value", async () => {
  const files = { "same.jsp": "${param.x == v}${param.y}" };
  for (const v of [
    "1&y=2",
    "%26y=2",
    "a+b #c?",
    "/../secret.jsp",
    "a\\b/../secret.jsp",
    "/../../..",
    "\0",
    "é".repeat(3000),
    "",
  ])
    for (const page of [
      importing("same.jsp?x=${v}"),
      importing("same.jsp?x=${param.v}"),
      importing("${'same.jsp?x='.concat(param.v)}"),
      `<c:set var="u" value="same.jsp?x=\${param.v}"/>${importing("${u}")}`,
      `<c:set var="u">same.jsp?x=\${param.v}</c:set>${importing("${u}")}`,
    ])
      assert.equal(await textOf(page, { files, query: { v }, variables: { v } }), "true", `${page} ${v.slice(0, 20)}`);
});

test("a query does not loosen the rules for file names", async () => {
  const files = { "opens.jsp": importing("${param.x}") };
  for (const [url, v, code] of [
    ["opens.jsp?x=${param.v}", "WEB-INF/secret.txt", "FORBIDDEN"],
    ["${param.v}?x=1", "WEB-INF/secret.txt", "FORBIDDEN"],
    ["parts/${param.v}?x=1", "../secret.jsp", "FORBIDDEN"],
    ["${param.v}", "part.jsp?x=1", "NOT_FOUND"],
    ["${param.v}.xml", "a.txt?", "NOT_FOUND"],
  ])
    assert.equal(await textOf(codeOf(importing(url)), { files, query: { v } }), code, url);
});

test("a file with a question mark in its name, and a URL with a query, are imported as named", async (t) => {
  const files = { "part.jsp?x=1": "file", "why?.jsp": "${1 + 1}", "q?/a.txt": "deep" };
  const page = importing("part.jsp?x=1") + importing("why?.jsp") + importing("q?/${'a'}.txt");
  if (process.platform !== "win32") assert.equal(await textOf(page, { files }), "file2deep");
  assert.equal(await new Engine({ loaders: [memoryLoader(files)] }).evaluate(page), "file2deep");
  const origin = await serve(t, (request, response) => response.end(request.url));
  const options = { allowHosts: ["127.0.0.1"], variables: { v: "b=%20&c=3" } };
  assert.equal(await textOf(importing(`${origin}/p.jsp?a=1&\${v}`), options), "/p.jsp?a=1&b=%20&c=3");
  const encoded = `<c:set var="e"><c:out value="\${v}" escape="url"/></c:set>${importing(`${origin}/?a=\${e}`)}`;
  assert.equal(await textOf(encoded, options), "/?a=b%3D%2520%26c%3D3");
});

test("a page that is imported with a query can set the status", async () => {
  const files = { "status.jsp": '<c:status code="${param.code}"/>' };
  for (const url of ["status.jsp?code=404", "status.jsp?code=${404}"])
    assert.equal((await ask("x".repeat(40_000) + importing(url), { files })).status, 404);
});

test("the page directive accepts every standard attribute", async () => {
  const page = `<%@ page language="java" extends="a.B" import="a.*" import="b.*" session="false" buffer="8kb"
    autoFlush="true" isThreadSafe="false" info="i" errorPage="e.jsp" isErrorPage="true" contentType="text/html"
    pageEncoding="UTF-8" isELIgnored="false" deferredSyntaxAllowedAsLiteral="true" trimDirectiveWhitespaces="true"
    errorOnELNotFound="false" %>\${1}`;
  assert.equal(await new Engine().evaluate(page), "1");
  for (const attribute of ['errorpage="e.jsp"', 'errorPage="http://h/e.jsp"', 'errorPage="${param.e}"'])
    await assert.rejects(new Engine().evaluate(`<%@ page ${attribute} %>`), { code: "BAD_PAGE" });
  await assert.rejects(new Engine().evaluate('<%@ page errorPage="../e.jsp" %>'), { code: "FORBIDDEN" });
});

const failing = (errorPage) =>
  `<%@ page errorPage="${errorPage}" %><c:header name="X-A" value="1"/>${"x".repeat(40_000)}${importing("missing.txt")}`;

test("an error page replaces a page that fails, and sees the error and the request", async () => {
  const files = {
    "WEB-INF/e.jsp": `<%@ page isErrorPage="true" contentType="text/plain" %>\${pageContext.exception.code} \${pageContext.errorData.statusCode} \${pageContext.errorData.requestURI} \${param.q}\${param.f}\${param.own}\${v}`,
  };
  const init = { method: "POST", body: new URLSearchParams({ f: "2" }) };
  const options = { files, init, query: { q: "1" }, variables: { v: 4 } };
  const { status, headers, text, log } = await ask(failing("WEB-INF/e.jsp?own=3"), options);
  assert.deepEqual(
    [status, headers.get("content-type"), headers.get("x-a"), text, log.length],
    [500, "text/plain; charset=utf-8", null, "NOT_FOUND 500 / 1234", 1],
  );
});

test("an error page may be a static file, set a status, or be named by an include", async () => {
  const files = {
    "e.html": "${as is}",
    "e.jsp": '<c:status code="404"/>gone',
    "inc/h.jspf": '<%@ page errorPage="e.jsp" %>',
  };
  for (const [page, expected] of [
    [failing("e.html"), [500, "${as is}"]],
    [`<%@ include file="inc/h.jspf" %>text${importing("missing.txt")}`, [404, "gone"]],
    ['<%@ page errorPage="e.jsp" %>fine', [200, "fine"]],
  ]) {
    const { status, text } = await ask(page, { files });
    assert.deepEqual([status, text], expected);
  }
});

test("an error page that is missing or fails gives the plain 500, and both errors are logged", async () => {
  const plain = await textOf(importing("missing.txt"));
  for (const name of ["none.jsp", "none.html", "index.jsp"]) {
    const { status, text, log } = await ask(failing(name));
    assert.deepEqual([status, text, log.length], [500, plain, 2]);
  }
});

test("what an error page reads from pageContext counts as a value from the request", async () => {
  const files = { "e.jsp": codeOf(importing("${pageContext.errorData.requestURI.concat('.env')}")), ".env": "SECRET" };
  assert.equal(await textOf(failing("e.jsp"), { files }), "FORBIDDEN");
});
