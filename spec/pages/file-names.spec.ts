import assert from "node:assert/strict";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Engine } from "../../lib/pages/index.ts";
import { XmlTool } from "../../lib/tools/index.ts";
import { resource, write } from "../support/forms.ts";
import { folderWith, recordingLogger, serve } from "../support/world.ts";

const FILES = {
  "data/a.xml": "<r>open</r>",
  "data/sub/b.xml": "<r>deeper</r>",
  "data/.draft.xml": "<r>SECRET</r>",
  "other.xml": "<r>SECRET</r>",
  "WEB-INF/users.xml": "<r>SECRET</r>",
  "WEB-INF/lists/a.xml": "<r>listed</r>",
  "WEB-INF/view.jsp": "SECRET",
  "META-INF/context.xml": "<r>SECRET</r>",
  ".git/config.xml": "<r>SECRET</r>",
  "source.jsp": "<r>${empty 'SECRET'}</r>",
  "part.jspf": "<r>${empty 'SECRET'}</r>",
  "parts/a.jsp": "${1 + 1}",
  "parts/name.jsp": "${param.f}",
  "pulltag.config.mjs": "<r>SECRET</r>",
};

function siteWith(page, { files = {}, variables = {}, ...options } = {}) {
  const root = folderWith({ ...FILES, ...files, "index.jsp": page });
  symlinkSync("../WEB-INF/users.xml", join(root, "data/link.xml"));
  symlinkSync("WEB-INF/lists", join(root, "lists"));
  const logger = recordingLogger();
  const tools = [{ tool: XmlTool, properties: { safeMode: false } }];
  const engine = new Engine({ root, logger, tools, ...options });
  async function ask(f, init = {}, path = "/") {
    const headers = { "x-file": encodeURI(f) };
    const request = new Request(`http://site.test${path}?${new URLSearchParams({ f })}`, { headers, ...init });
    return (await engine.fetch(request, { variables })).text();
  }
  return { root, logger, ask };
}

const reading = (name) => `<sax:XMLTextReader xmlData="${name}"><sax:getValue/></sax:XMLTextReader>`;

const OPENERS = {
  XMLTextReader: reading,
  "c:import": (name) => `<c:import url="${name}"/>`,
  "fp:resource": (name) => `${resource("r", `\n ${name} `, ".")}<fp:read from="r" select="."/>`,
};

const WAYS = {
  "a parameter": (open) => open("${param.f}"),
  paramValues: (open) => open("${paramValues.f[0]}"),
  "a header": (open) => open("${header['x-file']}"),
  "a method": (open) => open("${''.concat(param.f.trim())}"),
  "a branch": (open) => open("${empty param.f ? 'data/a.xml' : param.f}"),
  "c:set": (open) => `<c:set var="a" value="\${param.f}"/><c:set var="b" value="\${a}"/>${open("${b}")}`,
  "the body of c:set": (open) => `<c:set var="a"><c:if test="true">\${param.f}</c:if></c:set>${open("${a}")}`,
  "c:out in c:set": (open) => `<c:set var="a"><c:out value="\${param.f}" escape="none"/></c:set>${open("./${a}")}`,
  "an imported page": (open) => `<c:import url="parts/name.jsp" var="a"/>${open("${a}")}`,
  "c:forEach": (open) => `<c:forEach var="a" items="\${param.f}">${open("${a}")}</c:forEach>`,
  "a loop's status": (open) => `<c:forEach varStatus="s" items="\${paramValues.f}">${open("${s.current}")}</c:forEach>`,
};

const PRIVATE = [
  "WEB-INF/users.xml",
  "/data/../WEB-INF//users.xml",
  "META-INF/context.xml",
  ".git/config.xml",
  "data/.draft.xml",
  "data/link.xml",
  "data\\link.xml",
  "pulltag.config.mjs",
  "x:/../source.jsp",
  "source.jsp/.",
  "source.jsp",
  "part.jspf",
];

for (const [opener, open] of Object.entries(OPENERS)) {
  for (const [way, pageOf] of Object.entries(WAYS)) {
    test(`${opener} opens no private file that comes from the request through ${way}`, async () => {
      const { root, ask } = siteWith(pageOf(open));
      assert.match(await ask("data/a.xml"), /open/);
      for (const name of [...PRIVATE, `file://${root}/other.xml`, `FILE:${root}/source.jsp#`]) {
        assert.doesNotMatch(await ask(name), /SECRET/, name);
      }
    });
  }

  test(`${opener} keeps any value in the folder that the author wrote`, async () => {
    for (const page of [
      open("data/${param.f}.xml"),
      open("${'data/'.concat(param.f).concat('.xml')}"),
      `<c:set var="n" value="data/\${param.f}.xml"/>${open("${n}")}`,
      `<c:set var="n">data/<c:out value="\${param.f}"/>.xml</c:set>${open("${n}")}`,
      `<c:set var="n">data/<c:out value="\${param.f}" escape="none"/>.xml</c:set>${open("${n}")}`,
      `<c:forEach var="n" items="data/a.xml,data/\${param.f}.xml">${open("${n}")}</c:forEach>`,
    ]) {
      const { ask } = siteWith(page);
      assert.match(await ask("sub/b"), /deeper/);
      assert.match(await ask("sub/../a"), /open/);
      for (const name of ["../other", "sub/../../other", "..\\other", "a\\b/../../other"])
        assert.doesNotMatch(await ask(name), /SECRET/, `${name} in ${page}`);
    }
    assert.doesNotMatch(await siteWith(open("data/${own}"), { variables: { own: "../other.xml" } }).ask(""), /SECRET/);
  });

  test(`${opener} opens a private file that the author or the application names`, async () => {
    const variables = { folder: "WEB-INF/lists", names: { a: "WEB-INF/lists/a.xml" } };
    for (const page of [
      open("WEB-INF/lists/${param.f}.xml"),
      open("lists/${param.f}.xml"),
      open("${folder}/${param.f}.xml"),
      open("${names[param.f]}"),
      open("${param.f == 'a' ? 'WEB-INF/lists/a.xml' : param.f}"),
      `<c:set var="n">WEB-INF/lists/\${param.f}.xml</c:set>${open("${n}")}`,
      `<c:set var="n">WEB-INF/lists/<c:out value="\${param.f}"/>.xml</c:set>${open("${n}")}`,
      `<c:forEach var="n" items="WEB-INF/lists/\${param.f}.xml">${open("${n}")}</c:forEach>`,
      `<c:set var="n" value="\${param.f}"/><c:set var="n" value="WEB-INF/lists/a.xml"/>${open("${n}")}`,
      `<c:set var="n" value="\${names.a}"/><c:forEach var="n" items="\${param.f}"/>${open("${n}")}`,
    ]) {
      assert.match(await siteWith(page, { variables }).ask("a"), /listed/, page);
    }
    assert.doesNotMatch(await siteWith(open("${folder}/${param.f}.xml"), { variables }).ask("../users"), /SECRET/);
  });
}

test("a tool that reads a file obeys the same rules", async () => {
  for (const method of ["read", "fetch"]) {
    const { ask } = siteWith(`\${xml.${method}(param.f).text}`);
    assert.equal(await ask("data/a.xml"), "open");
    for (const name of PRIVATE) assert.doesNotMatch(await ask(name), /SECRET/, name);
  }
});

test("a tool obeys the rules inside a test or a key too", async () => {
  for (const page of ["${xml.read(param.f).text == 'x' ? 'yes' : 'no'}", "${param[xml.read(param.f).text]}no"]) {
    const { ask, logger } = siteWith(page);
    assert.equal(await ask("data/a.xml"), "no");
    await ask("WEB-INF/users.xml");
    assert.match(logger.lines.join(), /cannot be opened/, page);
  }
});

test("the refusal is the same whether or not a private file exists", async () => {
  const { ask, logger } = siteWith(reading("${param.f}"));
  await ask("WEB-INF/users.xml");
  await ask("WEB-INF/other.xml");
  assert.match(logger.lines[0], /index.jsp:1:1: "WEB-INF\/users.xml" cannot be opened: .* in WEB-INF/);
  assert.equal(logger.lines[1], logger.lines[0].replace("users", "other"));
});

test("a value may choose a page to import, but no private one", async () => {
  assert.equal(await siteWith('<c:import url="parts/${param.f}.jsp"/>').ask("a"), "2");
  assert.doesNotMatch(await siteWith('<c:import url="${param.f}.jsp"/>').ask("WEB-INF/view"), /SECRET/);
  const files = { "WEB-INF/tabs/frame.jsp": '<c:import url="${param.f}.jsp"/>', "WEB-INF/tabs/one.jsp": "one" };
  const { ask } = siteWith('<c:import url="WEB-INF/tabs/frame.jsp"/>', { files });
  assert.equal(await ask("one"), "one");
  assert.doesNotMatch(await ask("../view"), /SECRET/);
});

test("a value may be a URL on an allowed host", async (t) => {
  const origin = await serve(t, (_, response) => response.end("<r>far</r>"));
  const { ask } = siteWith(reading("${param.f}"), { allowHosts: [new URL(origin).host] });
  assert.equal(await ask(`${origin}/.well-known/WEB-INF/a.jsp`), "far");
});

test("a form writes no page, include, dot file or configuration, whoever names it", async () => {
  const files = { "top.html": "<r>SECRET</r>", "WEB-INF/tools.xml": "<r>SECRET</r>" };
  for (const name of ["source.jsp", "part.jspf", "top.html", "data/.draft.xml", "WEB-INF/tools.xml"]) {
    const page = `<%@ include file="top.html" %>${resource("r", name, ".")}${write(".", "new")}`;
    const { root, ask } = siteWith(page, { files });
    assert.match(await ask("", { method: "POST" }), /a form may not write/, name);
    assert.match(readFileSync(join(root, name), "utf8"), /SECRET/);
  }
});

test("a baseUrl from the request is refused like a file name, and the page's own is used for the DTD", async () => {
  const files = {
    "data/e.dtd": '<!ENTITY e "entity">',
    "doc.xml": '<!DOCTYPE r SYSTEM "e.dtd"><r>&e;</r>',
    "e.dtd": '<!ENTITY e "SECRET">',
  };
  const get = async (baseUrl) => {
    const page = `<sax:XMLTextReader xmlData="doc.xml" baseUrl="${baseUrl}"><sax:getValue/></sax:XMLTextReader>`;
    const engine = new Engine({ root: folderWith({ ...files, "index.jsp": page }), logger: recordingLogger() });
    const response = await engine.fetch(new Request("http://site.test/?f=../doc.xml"));
    return response.ok ? response.text() : "refused";
  };
  assert.deepEqual([await get("data/"), await get("data/${param.f}")], ["entity", "refused"]);
});
