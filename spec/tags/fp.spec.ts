import assert from "node:assert/strict";
import { test } from "node:test";
import { formSite, resource, write } from "../support/forms.ts";

const DATA = `<list>
  <item id="1"><name>A &amp; <b>bold</b>B</name></item>
  <item id="2">
    <name>C</name>
  </item>
</list>
`;
const second = (mode) => resource("r", "d.xml", "item[@id='2']", mode);

async function saved(page, fields, data = DATA) {
  const site = formSite(`${page}<fp:redirect>done</fp:redirect>`, { "d.xml": data });
  const { status, location, text } = await site.post(fields);
  assert.deepEqual([status, location, site.names()], [303, "done", ["d.xml", "index.jsp"]], text);
  return site.read();
}

test("a read prints the own text of what it selects, or its XML, escaped for its context", async () => {
  const reads =
    '<fp:read from="r" select="name"/>|<fp:read from="r" select="../item/@id"/>|<fp:read from="r" select="count(//item)"/>';
  const nodes =
    '<fp:read from="r" select="name/b" as="node"/><textarea><fp:read from="r" select="name/b" as="node"/></textarea>';
  const site = formSite(
    `${resource("r", "d.xml", "item")}<fp:if-get>${reads}|${nodes}</fp:if-get><fp:if-post>posted</fp:if-post>`,
    { "d.xml": DATA },
  );
  assert.equal((await site.get()).text, "A &amp; B|12|2|<b>bold</b><textarea>&lt;b&gt;bold&lt;/b&gt;</textarea>");
  assert.equal((await site.post()).text, "posted");
});

test("a write replaces text or an attribute, and posted markup stays text", async () => {
  const expected = DATA.replace(">C<", '>&lt;i&gt;"\n&amp;<').replace(
    'id="2"',
    'id="2" note="&lt;i&gt;&quot;&#xA;&amp;"',
  );
  assert.equal(await saved(second() + write("name", "\n ${param.v}\n") + write("@note"), { v: '<i>"\r\n&' }), expected);
  assert.equal(
    await saved(resource("r", "d.xml", "item") + write("name"), { v: "x" }),
    DATA.replace("A &amp; <b>bold</b>B", "x<b>bold</b>"),
  );
});

test("missing steps are created, indented like their neighbors", async () => {
  const added = '    <name>C</name>\n    <a>\n      <b>x</b>\n      <c k="x"/>\n    </a>\n';
  assert.equal(
    await saved(second() + write("a/b") + write("a/c/@k"), { v: "x" }),
    DATA.replace("    <name>C</name>\n", added),
  );
  assert.equal(
    await saved(resource("r", "d.xml", ".") + write("a/b"), { v: "x" }, "<r k='1' />"),
    "<r k='1'><a><b>x</b></a></r>",
  );
});

test("in an insert mode the first write makes one element, and reads still see the selected one", async () => {
  const writes = write("@id", "3") + write("name", '<fp:read from="r" select="name"/>${param.v}');
  const added = '  <item id="3">\n    <name>C!</name>\n  </item>\n';
  assert.equal(await saved(second("insert-after") + writes, { v: "!" }), DATA.replace("</list>", `${added}</list>`));
  assert.equal(
    await saved(second("insert-before") + writes, { v: "!" }),
    DATA.replace('  <item id="2">', `${added}  <item id="2">`),
  );
});

test('as="node" takes posted XML, or the page\'s markup with posted text in it', async () => {
  assert.equal(
    await saved(second() + write("name", "${param.v}", 'as="node"'), { v: "<n k='1'/>" }),
    DATA.replace("<name>C</name>", "<n k='1'/>"),
  );
  assert.equal(
    await saved(second() + write("name", "<n>${param.v}</n>", 'as="node"'), { v: "</n><n>" }),
    DATA.replace("<name>C</name>", "<n>&lt;/n&gt;&lt;n&gt;</n>"),
  );
});

test("two resources on one file keep hold of their elements through each other's edits", async () => {
  const page = `${resource("first", "d.xml", "item")}${second()}${write("name", '<fp:read from="first" select="name/b"/>')}<fp:remove from="first"/>${write("@id")}`;
  assert.equal(await saved(page, { v: "9" }), '<list>\n  <item id="9">\n    <name>bold</name>\n  </item>\n</list>\n');
});

const asNode = write("name", "${param.v}", 'as="node"');
const ENTITY = '<!DOCTYPE list [<!ENTITY e "<name>x</name>">]><list><item id="2">&e;</item></list>';

for (const [title, body, v, words, data = DATA] of [
  ["a character that XML forbids", write("name"), "\x07", /U\+0007/],
  ["such a character inside the page's markup", write("name", "<n>${param.v}</n>", 'as="node"'), "\x07", /U\+0007/],
  ["XML that is not well formed", asNode, "<a>", /not well-formed/],
  ["XML that closes its parent", asNode, "</item><item>", /not well-formed/],
  ["XML with a DOCTYPE", asNode, "<!DOCTYPE a><a/>", /DOCTYPE/],
  ["XML with an undeclared prefix", asNode, "<p:a/>", /not declared/],
  ["a path that is not simple", write("name/*"), "x", /not a simple path/],
  [
    "a path that matches several nodes",
    write("name"),
    "x",
    /several nodes/,
    '<list><item id="2"><name/><name/></item></list>',
  ],
  ["an element inside an entity", write("name"), "y", /entity's text/, ENTITY],
  ["text around an entity with markup", write("."), "y", /entity with markup/, ENTITY],
  ["a resource that selects nothing", "", "x", /selects no element/, "<list/>"],
  ["a malformed file", "", "x", /d.xml:1: /, "<list>"],
  ["a file outside the root", resource("o", "../d.xml", "."), "x", /outside the root/],
  ["a file that is too large", "", "x", /16 MiB/, `<list>${" ".repeat(2 ** 24)}</list>`],
]) {
  test(`${title} is an error, nothing is saved, and there is no redirect`, async () => {
    const site = formSite(`${second()}${write("@other")}${body}<fp:redirect>done</fp:redirect>`, { "d.xml": data });
    const { status, text } = await site.post({ v });
    assert.deepEqual(
      [status, site.read() === data, site.names(), text.includes(site.root)],
      [422, true, ["d.xml", "index.jsp"], false],
    );
    assert.match(text, words);
  });
}

test("errors mark the element around their tag, and are listed at the end of the root and in fp.errors", async () => {
  const read = '<fp:read from="none" select="."/>';
  const site = formSite(
    `<html><p>${read}${read}</p><input value="${read}"/><br><b>\${fp.errors.length}</b></html>\n`,
    {},
  );
  const message = 'Unknown resource "none". There are none.';
  const list = [1, 2, 3].map((n) => `<fp-error id="fp-${n}">${message}</fp-error>`).join("");
  assert.equal(
    (await site.get()).text,
    `<html><p fp-error="fp-1"></p><input value="" fp-error="fp-3"/><br><b>3</b>${list}</html>\n`,
  );
});

test("a GET never changes a file, nor redirects", async () => {
  const site = formSite(`${second()}${write("name")}<fp:remove from="r"/><fp:redirect>done</fp:redirect>`, {
    "d.xml": DATA,
  });
  const { status, text } = await site.get("v=x");
  assert.deepEqual([status, site.read(), text.match(/Only a POST/g).length], [200, DATA, 2]);
});

test("a quote in a request's value changes no query", async () => {
  const site = formSite(`${resource("r", "d.xml", "item[@id='${param.id}']")}<fp:remove from="r"/>`, { "d.xml": DATA });
  assert.deepEqual([(await site.post({ id: "x' or '1'='1" })).status, site.read()], [422, DATA]);
});

test("a POST request from another site gets 403, and an honest one passes, behind a TLS proxy too", async () => {
  const site = formSite(second() + write("name"), { "d.xml": DATA }, { origins: ["https://friend.test"] });
  const statusOf = async (headers) => (await site.post({ v: "x" }, headers)).status;
  const foreign = [
    { "sec-fetch-site": "cross-site" },
    { "sec-fetch-site": "same-site", origin: "http://site.test" },
    { origin: "http://other.test" },
    { origin: "http://site.test:81" },
    { origin: "null" },
  ];
  for (const headers of foreign) assert.equal(await statusOf(headers), 403);
  assert.equal(site.read(), DATA);
  const honest = [
    {},
    { origin: "https://site.test" },
    { origin: "https://public.test", "sec-fetch-site": "same-origin" },
    { origin: "https://public.test", "x-forwarded-host": "public.test" },
    { origin: "https://friend.test", "sec-fetch-site": "cross-site" },
  ];
  for (const headers of honest) assert.equal(await statusOf(headers), 200);
});

test("a redirect built from a request's value cannot leave the site or add a header", async () => {
  const locationOf = async (target, v) =>
    (await formSite(`<fp:redirect>${target}</fp:redirect>`, {}).post({ v })).location;
  for (const v of [
    "//other.test",
    "https://other.test",
    "https:other.test",
    "http:other.test",
    "javascript:x",
    "/\\other.test",
    "\t//other.test",
    " //other.test",
    "/a\r\nSet-Cookie: a=b",
  ]) {
    const location = await locationOf("${param.v}", v);
    assert.ok(
      location === null || (/^[!-~]+$/.test(location) && new URL(location, "https://site.test").host === "site.test"),
      v,
    );
  }
  assert.deepEqual(
    [await locationOf("/${param.v}", "/other.test"), await locationOf("https://friend.test${param.v}", ".other.test")],
    [null, null],
  );
  assert.equal(await locationOf("${param.v}", "/list?a=é"), "/list?a=%C3%A9");
  assert.equal(await locationOf("https://friend.test/?q=${param.v}", "a&b"), "https://friend.test/?q=a%26b");
});

test("posted text stays text in a node write, wherever the author's markup appears", async () => {
  const entry = "<e><by>${param.v}</by></e>";
  for (const body of [
    entry,
    '<%@ include file="e.jspf" %>',
    '<c:import url="e.jspf"/>',
    `<c:if test="true">${entry}</c:if>`,
  ]) {
    const site = formSite(resource("r", "d.xml", ".") + write("e", body, 'as="node"'), {
      "d.xml": "<r/>",
      "e.jspf": entry,
    });
    await site.post({ v: "</by><admin/><by>&\r\n" });
    assert.equal(site.read(), "<r><e><by>&lt;/by&gt;&lt;admin/&gt;&lt;by&gt;&amp;\n</by></e></r>", body);
  }
});

test("a path and a redirect tell the author's text from values inside other tags too", async () => {
  const when = (body) => `<c:choose>\n <c:when test="true">\n  ${body}\n </c:when>\n</c:choose>`;
  const site = formSite(resource("r", "d.xml", when("item[@id='${param.id}']")) + write("@v", "x"), { "d.xml": DATA });
  assert.equal((await site.post({ id: "0' or @id='2" })).status, 422);
  assert.equal((await site.post({ id: "2" })).status, 200);
  for (const [body, location] of [
    [`list?a=1${when("&b=${param.v}")}`, "list?a=1&b=%2F%2Fa%26b"],
    [when("https://example.org/thanks"), "https://example.org/thanks"],
    [when("${param.v}"), null],
  ]) {
    assert.equal((await formSite(`<fp:redirect>${body}</fp:redirect>`).post({ v: "//a&b" })).location, location);
  }
});

test("a POST request whose body is not a form is refused, and blanks nothing", async () => {
  const site = formSite(second() + write("name"), { "d.xml": DATA });
  for (const type of ["application/json", "text/plain", "application/xml"])
    assert.equal((await site.post({ v: "new" }, { "content-type": type })).status, 415);
  assert.equal(site.read(), DATA);
});

test("a read of what has been removed prints nothing, and the removal is saved", async () => {
  assert.doesNotMatch(await saved(`${second()}<fp:remove from="r"/><fp:read from="r" select="name"/>`), /id="2"/);
});

test("an insert leaves a comment on the line of the element that it is about", async () => {
  const page = resource("r", "d.xml", "e", "insert-after") + write(".", "x");
  assert.equal(await saved(page, {}, "<r>\n <e/> <!-- e -->\n</r>"), "<r>\n <e/> <!-- e -->\n <e>x</e>\n</r>");
});

test("an error shows when its tag is in a captured body, or in a page that is not markup", async () => {
  const miss = '<fp:read from="none" select="a"/>';
  const { text } = await formSite(`<body><h1>Title</h1><div><c:set var="x">${miss}</c:set></div></body>`).get();
  assert.match(text, /<div fp-error="fp-1">/);
  const json = `<%@ page contentType="application/json" %>"${miss}"`;
  assert.equal((await formSite(json).get()).status, 500);
  assert.equal((await formSite(`${json}\${empty fp.errors}`).get()).text, '""false');
});

test("a tool can read the posted form", async () => {
  class EchoTool {
    async init({ request }) {
      this.word = (await request.formData()).get("q");
    }
  }
  const site = formSite("${echo.word} ${param.q}", {}, { tools: [EchoTool] });
  assert.equal((await site.post({ q: "a&b" })).text, "a&amp;b a&amp;b");
});

test("append adds one element at the end of a list, which may be empty", async () => {
  const list = resource("r", "d.xml", "l", "append");
  const page = list + write("e/t") + write("e/@id", "2");
  const entry = '\n    <e id="2">\n      <t>x</t>\n    </e>';
  assert.equal(
    await saved(page, { v: "x" }, "<r>\n  <l>\n    <e/>\n  </l>\n</r>"),
    `<r>\n  <l>\n    <e/>${entry}\n  </l>\n</r>`,
  );
  assert.equal(await saved(page, { v: "x" }, "<r><l/></r>"), '<r><l><e id="2"><t>x</t></e></l></r>');
  for (const writes of [write("."), write("e/t") + write("other/t")]) {
    const site = formSite(list + writes, { "d.xml": "<r><l/></r>" });
    assert.match((await site.post({ v: "x" })).text, /In append mode/);
    assert.equal(site.read(), "<r><l/></r>");
  }
});

test("each of many errors marks its own element, and an outer element keeps its first error", async () => {
  const each = `<c:forEach var="v" items="\${paramValues.v}"><li><i></i>${write("t", "${v}")}</li></c:forEach>`;
  const miss = '<fp:read from="none" select="."/>';
  const site = formSite(`<ul>${resource("r", "d.xml", ".")}${each}${miss}<br>${miss}</ul>`, { "d.xml": "<r/>" });
  const { text } = await site.post(Array(2000).fill(["v", "\x01"]));
  assert.match(text, /^<ul fp-error="fp-2001"><li fp-error="fp-1"><i><\/i><\/li><li fp-error="fp-2">/);
  assert.match(text, /<li fp-error="fp-2000"><i><\/i><\/li><br><fp-error id="fp-1">/);
  assert.equal(text.match(/ fp-error=/g).length, 2001);
});

test("the logger gets a form's error beside its message", async () => {
  const logged = [];
  const logger = { debug() {}, info() {}, error() {}, warn: (message, error) => logged.push([message, error.code]) };
  await formSite(resource("r", "d.xml", "x"), { "d.xml": "<r/>" }, { logger }).get();
  assert.deepEqual(logged, [['index.jsp: "x" selects no element in "d.xml".', "EDIT"]]);
});
