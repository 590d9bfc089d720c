import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import {
  children,
  getAttributeValue,
  getName,
  getValue,
  html,
  match,
  raw,
  render,
  renderToString,
  transform,
  XMLTextReader,
} from "../../lib/index.ts";
import { Engine } from "../../lib/pages/index.ts";
import { seeded } from "../support/programs.ts";
import { inChunks } from "../support/reading.ts";
import { folderWith, needing, openedSince, openFiles, recordingLogger, until } from "../support/world.ts";

const rule = (select, ...body) => match({ select }, ...body);
const over = (xmlString, ...rules) => renderToString(transform({ xmlString }, ...rules));
const asXml = (content) => renderToString(content, { escape: "xml" });
const wrapped = html`(${children()})`;

async function served(page, xml) {
  const logger = recordingLogger();
  const engine = new Engine({ root: folderWith({ "p.jsp": page, "f.xml": xml }), logger });
  return [await (await engine.fetch(new Request("http://localhost/p.jsp"))).text(), logger.lines.length];
}

test("the first rule that selects an element runs, and values are escaped for their context", async () => {
  const xml = '<d><s><t>A &amp; B</t><s><t>C</t></s></s> <l u="javascript:x">go</l><n>no<t/></n></d>\n';
  const link = rule("l", html`<a href="${getAttributeValue({ name: "u" })}">${children()}</a>`);
  const text = await over(xml, rule("s/s/t", html`<h3>${children()}</h3>`), rule("t", wrapped), link, rule("n"));
  assert.equal(text, '(A &amp; B)<h3>C</h3> <a href="#unsafe-url">go</a>');
});

test("a rule is escaped for the namespaces around the children that run it", async () => {
  const root = rule("r", html`<html xmlns="http://www.w3.org/1999/xhtml">${children()}</html>`);
  const link = rule("l", html`<a href="${getAttributeValue({ name: "u" })}"/>`);
  assert.match(await asXml(transform({ xmlString: '<r><l u="javascript:x"/></r>' }, root, link)), /#unsafe-url/);
});

test("a rule may test and read its element, and look back", async () => {
  const xml = '<r k="K"><h>H</h><i><n>1</n>a</i><i><n>2</n>b</i></r>';
  assert.equal(await over(xml, rule("i[n = 2]", html`${children()}${getValue({ select: "n" })}`), rule("n|h")), "ab2");
  assert.equal(await over(xml, rule("i", getValue({ select: "../@k" }), getValue({ select: "../h" }))), "HKHKH");
  assert.equal(await over(xml, rule("r[h = 'H']/i", getName())), "Hii");
});

test("id names the element, also after the same rule has run inside it", async () => {
  const named = match({ select: "a", id: "e" }, html`${children()}${(page) => page.variables.get("e").attr("n")}`);
  assert.equal(await over('<a n="1"><a n="2"/></a>', named), "21");
});

test("only a rule that needs the content keeps its element in memory", async () => {
  const xmlString = `<r k="K">${"<i>x</i>".repeat(100)}</r>`;
  const small = (...rules) => renderToString(transform({ xmlString, limits: { record: 50 } }, ...rules));
  const other = XMLTextReader({ xmlString: "<o>O</o>" }, getValue());
  assert.equal(await small(rule("r", getValue({ select: "@k" }), other), rule("r[i]")), "KO");
  await assert.rejects(small(rule("r", getValue())), { code: "LIMIT" });
  await assert.rejects(small(rule("r", () => getValue())), /Add an id attribute to the enclosing match/);
});

test("misplaced tags are errors", async () => {
  await assert.rejects(over("<a/>", rule("a", children(), children())), /twice/);
  await assert.rejects(over("<a/>", rule("a", html`<p title="${children()}"></p>`)), { code: "UNSAFE_CONTEXT" });
  await assert.rejects(over("<a/>", rule("a", html`<script>${children()}</script>`)), { code: "UNSAFE_CONTEXT" });
  await assert.rejects(over("<a/>", "text"), /only match tags/);
  await assert.rejects(renderToString(rule("a")), /direct child of transform/);
  await assert.rejects(renderToString(children()), /body of match/);
  await assert.rejects(renderToString(transform({ xmlString: "<a/>", unmatched: "copy" })), /only in XML/);
});

test("copied elements keep their attributes and namespaces", async () => {
  const xmlString = '<r xmlns:p="u"><p:a k="&quot;">1 &lt; 2<p:b/></p:a><key>x</key></r>';
  const text = await asXml(transform({ xmlString, unmatched: "copy" }, rule("r", children()), rule("key")));
  assert.equal(text, '<p:a k="&quot;" xmlns:p="u">1 &lt; 2<p:b/></p:a>');
});

test("a copied element keeps its namespace, whatever the markup around it binds", async () => {
  const copy = (xmlString, ...rules) => transform({ xmlString, unmatched: "copy" }, rules);
  const inside = (...body) => copy('<r xmlns:p="u"><w><p:a p:k="1"><p:b/></p:a></w><p:c/></r>', rule("w", ...body));
  for (const body of [
    html`<n xmlns:p="v">${children()}</n>`,
    html`<n xmlns:p="${async () => "v"}">${children()}</n>`,
    () => html`<n xmlns:p="v">${children()}</n>`,
    [html`<n xmlns:p="v">`, children(), html`</n>`],
    [raw('<n xmlns:p="v">'), children(), raw("</n>")],
  ]) {
    const expected = '<r xmlns:p="u"><n xmlns:p="v"><p:a p:k="1" xmlns:p="u"><p:b/></p:a></n><p:c/></r>';
    assert.equal(await asXml(inside(body)), expected);
  }
  for (const [content, expected] of [
    [
      inside(html`<n xmlns:q="v">${children()}</n>`),
      '<r xmlns:p="u"><n xmlns:q="v"><p:a p:k="1"><p:b/></p:a></n><p:c/></r>',
    ],
    [
      copy("<w><a><b/></a></w>", rule("w", html`<n xmlns="v">${children()}</n>`)),
      '<n xmlns="v"><a xmlns=""><b/></a></n>',
    ],
    [html`<n xmlns="v">${copy("<a/>")}${copy("<b/>")}</n>`, '<n xmlns="v"><a xmlns=""/><b xmlns=""/></n>'],
    [copy('<r xmlns="u"><w/><c/></r>', rule("w", copy("<a/>"))), '<r xmlns="u"><a xmlns=""/><c/></r>'],
    [
      copy("<r><w><a/></w><c/></r>", rule("w", html`<n xmlns="v">${children()}${copy("<b/>")}</n>`)),
      '<r><n xmlns="v"><a xmlns=""/><b xmlns=""/></n><c/></r>',
    ],
  ])
    assert.equal(await asXml(content), expected);
});

test("a document that includes itself is a LIMIT error, even with errorId, and its files are closed", async () => {
  const xmlData = join(folderWith({ "self.xml": `<d><include/><include/>${"<x/>".repeat(50_000)}</d>` }), "self.xml");
  const before = openFiles();
  for (const source of [{ xmlData }, { xmlData, errorId: "e" }]) {
    for (const reading of [
      (again) => transform(source, rule("include", again)),
      (again) => XMLTextReader({ ...source, select: "include" }, again),
      (again) => XMLTextReader(source, again),
    ]) {
      let depth = 0;
      const page = reading(() => (++depth < 200 ? page : null));
      await assert.rejects(renderToString(page), { code: "LIMIT", message: /includes itself/ });
      assert.equal(depth, 64);
    }
  }
  await until(() => openedSince(before).length === 0, "the files are closed");
});

test("an include deep inside rules does not overflow the stack, and sources in sequence are not limited", async () => {
  const xmlString = `${"<a>".repeat(45)}<include/>${"</a>".repeat(45)}`;
  const page = transform(
    { xmlString },
    rule("a", wrapped),
    rule("include", () => page),
  );
  await assert.rejects(renderToString(page), { code: "LIMIT" });
  const included = rule("include", transform({ xmlString: "<p>x</p>" }));
  assert.equal(await over(`<d>${"<include/>".repeat(100)}</d>`, included), "x".repeat(100));
});

test("rules nest to any depth that the limit allows", async () => {
  const xmlString = `${"<a>".repeat(20_000)}x${"</a>".repeat(20_000)}`;
  for (const id of [undefined, "e"]) {
    const text = await renderToString(
      transform({ xmlString, limits: { depth: 20_000 } }, match({ select: "a", id }, wrapped)),
    );
    assert.equal(text, `${"(".repeat(20_000)}x${")".repeat(20_000)}`);
  }
});

test("output begins before the input ends, and a slow sink slows the read", async () => {
  let chunks = 0;
  async function* xmlData() {
    yield "<r>";
    for (; chunks < 200; chunks++) yield `<p>${"x".repeat(20_000)}</p>`;
    yield "</r>";
  }
  let release = () => {};
  const stalled = new Promise((resolve) => (release = resolve));
  let printed = "";
  const done = render(transform({ xmlData: xmlData() }, rule("r", wrapped)), (text) => {
    printed += text;
    return stalled;
  });
  while (printed === "") await sleep(5);
  await sleep(50);
  assert.ok(chunks < 50);
  release();
  await done;
  assert.equal(printed.length, 4_000_002);
});

test("in a page, a transform without a source goes through the record", async () => {
  const rules =
    '<sax:transform> <sax:match select="e"><i><sax:getName/><sax:children/></i></sax:match> </sax:transform>';
  const page = `<sax:XMLTextReader xmlData="f.xml" select="t">[${rules}]</sax:XMLTextReader>`;
  assert.deepEqual(await served(page, "<r><t>a<e>b</e></t><t>c</t></r>"), ["[a<i>eb</i>][c]", 0]);
});

test("with errorId, an error of the source ends only the tag, and is logged", async () => {
  const list = (file) =>
    `<ul><sax:XMLTextReader xmlData="${file}" select="i" errorId="e"><sax:getValue/></sax:XMLTextReader></ul>\${e.code}`;
  assert.deepEqual(await served(list("f.xml"), "<r><i>a</i><i>b"), ["<ul>a</ul>TRUNCATED", 1]);
  assert.deepEqual(await served(list("none.xml"), ""), ["<ul></ul>NOT_FOUND", 1]);
  assert.deepEqual(await served(list("f.xml"), "<r><i>a</i></r>"), ["<ul>a</ul>", 0]);
  const rules = `<sax:transform xmlData="f.xml" errorId="e"><sax:match select="p"><p><sax:getName/><sax:children/></p></sax:match></sax:transform>\${e.code}`;
  assert.deepEqual(await served(rules, "<p>a<p>b<i/>"), ["<p>pa<p>pb</p></p>TRUNCATED", 1]);
});

test("errorId does not take an error of the body", async () => {
  const broken = XMLTextReader({ xmlString: "<cut>" });
  const outer = { xmlString: "<a/>", errorId: "e" };
  await assert.rejects(renderToString(transform(outer, rule("a", broken))), { code: "TRUNCATED" });
  await assert.rejects(renderToString(XMLTextReader(outer, broken)), { code: "TRUNCATED" });
});

const xsltproc = needing("xsltproc");

test("generated rules produce the same output as xsltproc", xsltproc.options, async () => {
  const random = seeded(16);
  const pick = (...items) => items[random(items.length)];
  const some = (most, make) => Array.from({ length: random(most + 1) }, make);
  const name = () => pick("a", "b", "c");
  const element = (depth) => {
    const tag = name();
    const content = some(depth < 4 ? 4 : 0, () =>
      random(3) ? element(depth + 1) : pick("x", " ", "y&amp;", "<!--c-->"),
    );
    return `<${tag} k="${random(2)}"${content.length > 0 ? `>${content.join("")}</${tag}>` : "/>"}`;
  };
  const last = () => pick(name(), name(), "*") + pick("", "", "[@k=1]", "[2]", "[b]", "[.='x']", "[c][1]");
  const path = () => pick("", "", `${name()}/`, `${name()}[@k=0]//`, "/r/") + last();
  const parts = [
    [getName(), '<x:value-of select="name()"/>'],
    [getAttributeValue({ name: "k" }), '<x:value-of select="@k"/>'],
    ...["b", ".", "../@k", "count(*)"].map((select) => [getValue({ select }), `<x:value-of select="${select}"/>`]),
  ];
  const inside = [children(), "<x:apply-templates/>"];
  for (let turn = 0; turn < 50; turn++) {
    const xml = `<r>${element(0)}${element(0)}${element(0)}</r>`;
    const rules = some(5, (_, at) => ({
      select: random(4) ? path() : `${path()}|${path()}`,
      body: random(6)
        ? [
            [raw(`[${at}`), `[${at}`],
            ...some(1, () => pick(...parts)),
            ...(random(5) ? [inside] : []),
            ...some(1, () => pick(...parts)),
            ["]", "]"],
          ]
        : [],
    }));
    const templates = rules.map(
      ({ select, body }, at) =>
        `<x:template match="${select}" priority="${9 - at}">${body.map((part) => part[1]).join("")}</x:template>`,
    );
    const sheet = `<x:stylesheet version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform"><x:output method="text"/>${templates.join("")}</x:stylesheet>`;
    const folder = folderWith({ "s.xsl": sheet, "d.xml": xml });
    const expected = execFileSync(xsltproc.path, [join(folder, "s.xsl"), join(folder, "d.xml")], { encoding: "utf8" });
    const matches = rules.map(({ select, body }) => rule(select, ...body.map((part) => part[0])));
    for (const source of [{ xmlString: xml }, { xmlData: inChunks(xml, [61, 7]) }])
      assert.equal(await renderToString(transform(source, matches), { escape: "none" }), expected, `${sheet}\n${xml}`);
  }
});

test("without a source, a path of several steps sees the record as a parent", async () => {
  const xmlString = '<a><s id="x"><t>X</t><s><t>Y</t></s></s></a>';
  const inRecord = (...rules) => renderToString(XMLTextReader({ xmlString, select: "s" }, transform({}, ...rules)));
  assert.equal(await inRecord(rule("s/t", wrapped)), "(X)(Y)");
  assert.equal(await inRecord(rule("s/s/t", wrapped)), "X(Y)");
  assert.equal(await inRecord(rule("s[@id = 'x']/t", wrapped)), "(X)Y");
  assert.equal(await inRecord(rule("s", wrapped)), "X(Y)");
});

test("in an element that can contain only text, children is an error that names getValue", async () => {
  for (const body of [html`<title>${children()}</title>`, html`<textarea>${children()}</textarea>`])
    await assert.rejects(over("<t>A</t>", rule("t", body)), { code: "UNSAFE_CONTEXT", message: /Use getValue/ });
  assert.equal(
    await asXml(transform({ xmlString: "<t>A</t>" }, rule("t", html`<title>${children()}</title>`))),
    "<title>A</title>",
  );
});
