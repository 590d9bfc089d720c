import assert from "node:assert/strict";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { descriptorOf } from "../../.ci/build-tld.ts";
import { defineTag, defineTagLibrary, Engine, fileLoader, memoryLoader } from "../../lib/pages/index.ts";
import { BUILT_IN } from "../../lib/pages/libraries.ts";
import { faultOf } from "../support/reading.ts";
import { BOOKS, folderWith, ROOT, recordingLogger } from "../support/world.ts";

const withPages = (pages, options = {}) => new Engine({ loaders: [memoryLoader(pages)], ...options });
const rendered = async (engine, name, variables) => (await engine.getTemplate(name)).renderToString(variables);
const evaluate = (text, variables) => new Engine().evaluate(text, variables);

test("a page of sax tags renders, with all else copied byte for byte", async () => {
  const page = `<%@ taglib uri="/WEB-INF/taglib.tld" prefix="x" %><%-- gone --%><o:p>\\\${a}\r
<x:XMLTextReader xmlData="data/d.xml" ignoreDTD="true"><x:ifNameEquals name="i"><a href="?q=<x:getValue/>"></x:ifNameEquals><x:getName/><x:Attributes> <x:getAttributeName/>=<x:getAttributeValue/></x:Attributes>;</x:XMLTextReader>`;
  const root = folderWith({ "p.jsp": page, "data/d.xml": '<d><i k="&lt;">a b</i></d>' });
  assert.equal(await rendered(new Engine({ root }), "p.jsp"), '<o:p>${a}\r\nd;<a href="?q=a%20b">i k=&lt;;');
});

test("a record is navigated as an XmlTool, and a value in its path is bound", async () => {
  const page = `<sax:XMLTextReader xmlString="\${xml}" select="book[@id='\${id}']" id="b">\${b.title.text}|\${b.lang}|\${b.tag.size()}|\${b.price > 9}|\${b.find("tag[.='\${id}' or .='sea']").text}</sax:XMLTextReader>`;
  const xml = readFileSync(BOOKS, "utf8");
  assert.equal(await evaluate(page, { xml, id: "b1" }), "Tides &amp; Moons|en|2|true|sea");
  assert.equal(await evaluate(page, { xml, id: "x' or '1'='1" }), "");
});

test("expressions follow JSP", async () => {
  class Bean {
    plain = "property";
    getLabel = () => "getter";
    get = (key) => (key === "dynamic" ? "get" : undefined);
    isOpen = () => true;
    add = (a, b) => a + b;
  }
  const variables = {
    n: "7",
    list: [1, 2],
    map: new Map([["k", "v"]]),
    bean: new Bean(),
    later: Promise.resolve({ x: Promise.resolve(5) }),
    twice: (x) => 2 * x,
  };
  const cases = {
    "n + 1": "8",
    "n div 2": "3.5",
    "n mod 4 * -2": "-6",
    "n eq 7 and not (n lt 7)": "true",
    "n ne '7' || n ge 8": "false",
    "'a' le 'b'": "true",
    "empty none && empty '' && !empty list": "true",
    "none.a.b().c": "",
    "none == null ? 'y' : 'n'": "y",
    "list[1]": "2",
    "list.length": "2",
    "map.k": "v",
    "map['k']": "v",
    "'a}b'": "a}b",
    "'eq and'": "eq and",
    "bean.plain": "property",
    "bean.label": "getter",
    "bean.dynamic": "get",
    "bean.open": "true",
    "bean.add": "",
    "bean.add(1, later.x)": "6",
    "twice(4)": "8",
  };
  for (const [source, expected] of Object.entries(cases))
    assert.equal(await evaluate(`\${${source}}`, variables), expected, source);
});

test("prototypes, constructors and globals are out of reach, but data with such names is not", async () => {
  const variables = { o: {}, s: "x", f: () => 1, key: "constructor", data: JSON.parse('{"constructor":"c"}') };
  for (const source of [
    "o.constructor",
    "o[key].name",
    "o['__proto__']",
    "s.constructor.name",
    "f.name",
    "f",
    "o.toString.call",
    "process",
    "globalThis",
    "o[[key]]",
  ]) {
    assert.equal(await evaluate(`\${${source}}`, variables), "", source);
  }
  for (const source of ["s.constructor('x')", "o.__lookupGetter__('__proto__')", "eval('1')"]) {
    assert.equal((await faultOf(() => evaluate(`\${${source}}`, variables))).code, "EXPRESSION");
  }
  assert.equal(await evaluate("${data.constructor}", variables), "c");
});

test("the c tags work as JSTL's", async () => {
  async function* later() {
    yield* ["a", "b", "c"];
  }
  const cases = {
    '<c:if test="${1 lt 2}" var="t">y</c:if><c:if test="false">n</c:if>${t}': "ytrue",
    '<c:choose> <c:when test="${false}">a</c:when> <c:when test="${true}">b</c:when> <c:otherwise>c</c:otherwise> </c:choose>':
      "b",
    '<c:choose><c:when test="${none}">a</c:when><c:otherwise>c</c:otherwise></c:choose>': "c",
    '<c:forEach var="i" begin="1" end="7" step="3">${i}</c:forEach>${i}': "147",
    '<c:forEach var="i" items="${later}" varStatus="s">${s.count}${i}${s.last ? "." : ","}</c:forEach>': "1a,2b,3c.",
    '<c:forEach var="i" items="a,b,c,d" begin="1" end="2" varStatus="s">${s.index}${i}${s.first}</c:forEach>':
      "1btrue2cfalse",
    '<c:forEach var="e" items="${object}">${e.key}=${e.value}</c:forEach><c:forEach items="${none}">x</c:forEach>':
      "k=&lt;",
    '<c:set var="a" value="${1 + 1}"/><c:set var="t"> ${object.k} </c:set><c:set var="m"><b>${t}</b></c:set>${a}${t}${m}':
      "2&lt;<b>&lt;</b>",
    '<c:out value="${none}" default="<"/><c:out value="${none}"> b </c:out><c:out value="<i>" escapeXml="false"/>':
      "&lt;b<i>",
    '<script>f(<c:out value="${object}" escape="json"/>)</script>': '<script>f({"k":"\\u003c"})</script>',
  };
  for (const [page, expected] of Object.entries(cases))
    assert.equal(await evaluate(page, { later: later(), object: { k: "<" } }), expected, page);
});

test("c:forEach streams an endless iterable, and closes it when the sink fails", async () => {
  let isClosed = false;
  async function* items() {
    try {
      for (;;) yield "item";
    } finally {
      isClosed = true;
    }
  }
  const template = await withPages({ p: '<c:forEach var="i" items="${items}">${i}</c:forEach>' }).getTemplate("p");
  await assert.rejects(
    template.merge({ items: items() }, () => assert.fail("full")),
    { message: "full" },
  );
  await new Promise(setImmediate);
  assert.equal(isClosed, true);
});

test("the content type selects the escaping", async () => {
  const types = {
    "application/rss+xml": "&lt;&quot;&#13;",
    "application/json": '"<\\"\\r"',
    "text/csv": '"<""\r"',
    "text/plain": '<"\r',
  };
  for (const [type, expected] of Object.entries(types))
    assert.equal(await evaluate(`<%@ page contentType="${type}" %>\${v}`, { v: '<"\r' }), expected);
  assert.equal(
    (await faultOf(() => evaluate('<%@ page contentType="text/javascript" %>f(${v})'))).code,
    "UNSAFE_CONTEXT",
  );
});

test("includes and imports are relative to their page, and cycles are refused", async () => {
  const engine = withPages({
    "a/p.jsp":
      '<%@ include file="in.jspf" %>|<c:import url="/b/${name}.jsp"/>|<c:import url="../note.html" var="n"/>${n}',
    "a/in.jspf": "in ${name}",
    "b/q.jsp": "<i>${name}</i>",
    "note.html": "<b>",
    "x.jsp": '<%@ include file="y.jsp" %>',
    "y.jsp": '<%@ include file="x.jsp" %>',
    "z.jsp": '<c:import url="z.jsp"/>',
    "open.jspf": '<a href="',
    "w.jsp": '<%@ include file="open.jspf" %>">',
  });
  assert.equal(await rendered(engine, "/a/p.jsp", { name: "q" }), "in q|<i>q</i>|&lt;b&gt;");
  assert.match((await faultOf(() => engine.getTemplate("x.jsp"))).reason, /cycle: x.jsp → y.jsp → x.jsp/);
  assert.match((await faultOf(() => rendered(engine, "z.jsp"))).reason, /cycle/);
  assert.equal((await faultOf(() => engine.getTemplate("w.jsp"))).code, "UNSAFE_CONTEXT");
});

for (const [text, column, reason] of [
  ["<sax:getNam/>", 1, /Did you mean "getName"/],
  ['<c:out valeu="a"/>', 8, /Did you mean "value"/],
  ["<c:if>x</c:if>", 1, /needs the attribute "test"/],
  ['<c:if test="a">', 1, /never closed/],
  ["a</c:if>", 2, /has no matching start tag/],
  ["<sax:getName/>", 1, /inside <sax:XMLTextReader>/],
  ['<sax:XMLTextReader xmlData="a"><sax:getAttributeValue/></sax:XMLTextReader>', 32, /inside <sax:Attributes>/],
  ['<c:when test="a"/>', 1, /directly inside <c:choose>/],
  ["ab<% int i; %>", 3, /Java scriptlet/],
  ['<c:out value="<%= x %>"/>', 15, /Java scriptlet/],
  ['<%@ taglib uri="taglb.tld" prefix="x" %>', 1, /Did you mean "taglib.tld"/],
  ["${a +}", 6, /cannot be parsed/],
  ["x${a", 2, /never closed/],
  ["<script>${a}</script>", 9, /not allowed inside <script>/],
  ['<sax:XMLTextReader xmlData="a" mode="loose"/>', 1, /one of strict/],
  ['<sax:XMLTextReader xmlData="a" select="b["/>', 1, /In the path/],
]) {
  test(`${text} is an error at compile time, with its position`, async () => {
    const error = await faultOf(() => withPages({ "p.jsp": `<p>\n${text}` }).getTemplate("p.jsp"));
    assert.deepEqual([error.source, error.line, error.column, error.excerpt.endsWith("^")], ["p.jsp", 2, column, true]);
    assert.match(error.reason, reason);
  });
}

test("loaders are tried in order, and a page is compiled again only when it or an include changes", async () => {
  const root = folderWith({ "p.jsp": '<%@ include file="in.jspf" %>', "in.jspf": "one" });
  const [first, loads] = [{}, []];
  const counting = { load: async (name) => loads.push(name) && null };
  const engine = new Engine({ loaders: [counting, memoryLoader(first), fileLoader(root)] });
  assert.deepEqual(
    [await rendered(engine, "p.jsp"), await rendered(engine, "p.jsp"), loads],
    ["one", "one", ["p.jsp", "in.jspf"]],
  );
  writeFileSync(join(root, "in.jspf"), "three");
  assert.equal(await rendered(engine, "p.jsp"), "three");
  first["p.jsp"] = "memory";
  assert.equal(await rendered(engine, "p.jsp"), "memory");
  assert.equal((await faultOf(() => engine.getTemplate("none.jsp"))).code, "NOT_FOUND");
});

test("a page file is read in the encoding that it names", async () => {
  const root = folderWith({
    "p.jsp": Buffer.from('<%@ page contentType="text/html; charset=ISO-8859-1" %>é', "latin1"),
  });
  const template = await new Engine({ root }).getTemplate("p.jsp");
  assert.deepEqual([await template.renderToString(), template.contentType], ["é", "text/html; charset=utf-8"]);
});

test("nothing that a page names leaves the root", async () => {
  const page = '<sax:XMLTextReader xmlData="${file}"><sax:getName/></sax:XMLTextReader>';
  const folder = folderWith({
    "secret.xml": "<secret/>",
    "site-2/s.xml": "<secret/>",
    "site/sub/p.jsp": page,
    "site/ok.xml": "<ok/>",
    "site/i.jsp": '<c:import url="${file}"/>',
  });
  const root = join(folder, "site");
  symlinkSync(join(folder, "secret.xml"), join(root, "link.xml"));
  symlinkSync(folder, join(root, "up"));
  const engine = new Engine({ root });
  const outside = [
    "../../secret.xml",
    join(folder, "secret.xml"),
    `file://${folder}/secret.xml`,
    "/link.xml",
    "/up/secret.xml",
    "../../site-2/s.xml",
    "..%2F..%2Fsecret.xml",
    "ok.xml\0",
  ];
  for (const file of outside) {
    for (const name of ["sub/p.jsp", "i.jsp"])
      assert.match((await faultOf(() => rendered(engine, name, { file }))).code, /FORBIDDEN|NOT_FOUND/, file);
  }
  for (const file of ["../ok.xml", "/ok.xml", "ok.xml", join(root, "ok.xml")])
    assert.equal(await rendered(engine, "sub/p.jsp", { file }), "ok");
  assert.equal((await faultOf(() => engine.getTemplate("../secret.xml"))).code, "FORBIDDEN");
  assert.equal((await faultOf(() => engine.evaluate('<%@ include file="link.xml" %>'))).code, "FORBIDDEN");
  assert.equal((await faultOf(() => evaluate(page, { file: BOOKS }))).code, "FORBIDDEN");
});

test("the reader's warnings go to the logger", async () => {
  const logger = recordingLogger();
  await new Engine({ logger }).evaluate('<sax:XMLTextReader xmlString="<r>&</r>" mode="lenient"/>');
  assert.match(logger.lines.join(), /^warn: 1:4: "&"/);
});

test("a library of one's own works under its prefix, or another by its URI, and is checked like the rest", async () => {
  const shout = defineTag({
    name: "shout",
    attributes: { loud: { type: "boolean" } },
    render: async (page, { loud }, body) => page.write(`${await body.text()}${loud ? "!" : ""}`),
  });
  const engine = new Engine({ taglibs: [defineTagLibrary({ uri: "urn:mine", prefix: "my", tags: [shout] })] });
  assert.equal(
    await engine.evaluate(
      '<%@ taglib uri="urn:mine" prefix="m" %><my:shout loud="true">${a}</my:shout><m:shout>b</m:shout>',
      { a: "<" },
    ),
    "&lt;!b",
  );
  assert.match((await faultOf(() => engine.evaluate('<my:shout lout="true"/>'))).reason, /Did you mean "loud"/);
  assert.match((await faultOf(() => new Engine({ allowHost: [] }))).reason, /Did you mean "allowHosts"/);
});

test("the descriptors in tld/ say what the tags are; if not, run npm run build:tld", () => {
  for (const [name, library] of BUILT_IN)
    assert.equal(readFileSync(join(ROOT, "tld", name), "utf8"), descriptorOf(library));
});

test("what c:set keeps of a body is escaped once, wherever and however it is printed", async () => {
  const uses = '${x}|<c:out value="${x}" escapeXml="false"/>|<i title="${x}">|${x.length}';
  const markup = '<b>&lt;</b>|<b>&lt;</b>|<i title="&lt;b&gt;&amp;lt;&lt;/b&gt;">|11';
  for (const [body, expected] of [
    ['<c:out value="${q}"/>', '&lt;|&lt;|<i title="&lt;">|1'],
    ["a &amp; ${q}", 'a &amp; &lt;|a &amp; &lt;|<i title="a &amp; &lt;">|5'],
    ['<%@ include file="b.jspf" %>', markup],
    ['<c:import url="b.jspf"/>', markup],
    ['<c:if test="false"><b>b</b></c:if>', '||<i title="">|0'],
  ]) {
    const engine = withPages({ "p.jsp": `<c:set var="x">${body}</c:set>${uses}`, "b.jspf": "<b>${q}</b>" });
    assert.equal(await rendered(engine, "p.jsp", { q: "<" }), expected, body);
  }
});

test("values are escaped for their place in the corners of HTML, XHTML and SVG", async () => {
  const typed = (type, page) => `<%@ page contentType="${type}+xml" %>${page}`;
  const choose = '<c:choose><c:when test="false">?q</c:when><c:otherwise>${v}</c:otherwise></c:choose>';
  for (const [page, v, expected] of [
    [`<a href="${choose}">`, "/a/b", '<a href="/a/b">'],
    ['<a href="java${v}:x">', "script", '<a href="javascript-unsafe-:x">'],
    ['<a href="${v}&#58;x">', "javascript", '<a href="javascript-unsafe-&#58;x">'],
    ['<a href="http${v}://x">', "s", '<a href="https://x">'],
    ['<a href="http${v}://x">', "", '<a href="http://x">'],
    ["<textarea>${v}${v}</textarea>", "\na", "<textarea>\n\na\na</textarea>"],
    [typed("application/xhtml", '<script src="${v}"/><p>${v}</p>'), "a&", '<script src="a&amp;"/><p>a&amp;</p>'],
    [typed("image/svg", "<style/><![CDATA[${v}]]>${v}"), "&\x01", "<style/><![CDATA[&\ufffd]]>&amp;\ufffd"],
  ]) {
    assert.equal(await evaluate(page, { v }), expected);
  }
  const inScript = typed("image/svg", "<script><![CDATA[${v}]]></script>");
  assert.equal((await faultOf(() => evaluate(inScript, { v: "" }))).code, "UNSAFE_CONTEXT");
});

test("XML counts as its text in tests and numbers, and an inner reader gives its id back", async () => {
  const page = `<sax:XMLTextReader xmlString="<c><on>false</on><e/><n>2</n></c>" select="c" id="c">\${c.on ? 1 : 0}\${c.e ? 1 : 0}<c:forEach begin="1" end="\${c.n}">x</c:forEach><sax:XMLTextReader select="n" id="c"/>\${c.name}</sax:XMLTextReader>`;
  assert.equal(await evaluate(page), "01xxc");
});

test("markup that a variable has kept stays escaped when an attribute joins it, and still splits at commas", async () => {
  const kept = '<c:set var="n"><c:out value="${x}"/></c:set>';
  const evaluate = (page) => new Engine().evaluate(kept + page, { x: "<a>,b" });
  assert.equal(
    await evaluate('<c:set var="g" value="Hi ${n}"/><c:out value="${g}" escapeXml="false"/>'),
    "Hi &lt;a&gt;,b",
  );
  assert.equal(await evaluate('<c:out value="Hi ${n}" escapeXml="false"/>'), "Hi &lt;a&gt;,b");
  assert.equal(await evaluate('<c:forEach var="i" items="${n},c">[${i}]</c:forEach>'), "[&lt;a&gt;][b][c]");
});
