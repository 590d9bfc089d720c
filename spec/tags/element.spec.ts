import assert from "node:assert/strict";
import { test } from "node:test";
import { children, element, html, match, raw, renderToString, transform } from "../../lib/index.ts";
import { Engine } from "../../lib/pages/index.ts";

const XHTML = "http://www.w3.org/1999/xhtml";
const SVG = "http://www.w3.org/2000/svg";
const UNSAFE = { code: "UNSAFE_CONTEXT" };

const asXml = (content) => renderToString(content, { escape: "xml" });
const asXhtml = (content) =>
  new Engine().evaluate('<%@ page contentType="application/xhtml+xml" %>${content}', { content });

test("attributes are escaped, checked or omitted according to their values", async () => {
  const attributes = { href: "javascript:run()", title: '"><x', hidden: true, rel: null, lang: false, tabindex: 0 };
  assert.equal(
    await renderToString(element("a", { ...attributes, id: undefined }, "<")),
    '<a href="#unsafe-url" title="&quot;&gt;&lt;x" hidden="" tabindex="0">&lt;</a>',
  );
  assert.equal(await renderToString(element("A", { HREF: html`/?q=${"a&b"}` })), '<A HREF="/?q=a%26b"></A>');
});

test("the body is like that of any tag, and the attributes can be left out", async () => {
  const body = ["<", [0, false, null, [element("b")]], undefined, () => "ignored", async () => html`<i>${"&"}</i>`];
  const expected = "<p>&lt;0<b></b><i>&amp;</i></p>";
  for (const content of [element("p", body), element("p", ...body), element("p", {}, body), element("p", null, body)]) {
    assert.equal(await renderToString(html`${() => content}`), expected);
    assert.equal(await renderToString(content), expected);
  }
});

test("a void element has no end tag in HTML, and is well-formed in XHTML and XML", async () => {
  assert.equal(await renderToString([element("br"), element("IMG", { alt: "" })]), '<br><IMG alt="">');
  assert.equal(await asXhtml(element("br")), "<br/>");
  assert.equal(await asXml(element("br")), "<br></br>");
});

test("a rule can compute the name, and pass its row as the attributes", async () => {
  const content = transform(
    { xmlString: '<sec><sec><title>Neap</title><td colspan="2">a</td><td>b</td></sec></sec>' },
    match({ select: "title", fields: { level: "count(ancestor::sec) + 1" } }, ({ level }) =>
      element(`h${level}`, children()),
    ),
    match({ select: "td", fields: { colspan: "@colspan" } }, (cell) => element("td", cell, children())),
  );
  assert.equal(await renderToString(content), '<h3>Neap</h3><td colspan="2">a</td><td>b</td>');
});

test("an invalid name is refused", async () => {
  for (const name of ["", "p onclick=x", "p>", "p\n", "1", "a:b:c", "!--"]) {
    assert.throws(() => element(name), UNSAFE, name);
    assert.throws(() => element("p", { [name]: "x" }), UNSAFE, name);
  }
  assert.throws(() => element(null), UNSAFE);
  await assert.rejects(renderToString(element("名前")), /starts with a letter/);
  assert.equal(await asXml(element("名前")), "<名前></名前>");
});

test("what can run code or change the page is refused wherever a browser would interpret it", async () => {
  const names = "script STYLE textarea title iframe base link meta object embed noscript set animateMotion".split(" ");
  for (const [name, attributes] of [...names.map((name) => [name, {}]), ["p", { onClick: "x" }]]) {
    await assert.rejects(renderToString(element(name, attributes)), UNSAFE, name);
    await assert.rejects(asXhtml(element(name, attributes)), UNSAFE, name);
    for (const content of [
      element(name, { ...attributes, xmlns: XHTML }),
      element(`H:${name}`, { ...attributes, "xmlns:H": XHTML }),
      element("g", { "xmlns:Svg": SVG }, () => element(`Svg:${name}`, attributes)),
      html`<g xmlns="${SVG}">${element(name, attributes)}</g>`,
      [raw(`<g xmlns="${SVG}">`), element(name, attributes)],
    ])
      await assert.rejects(asXml(content), UNSAFE, name);
  }
  await assert.rejects(renderToString(element("p", { srcdoc: "x" })), UNSAFE);
});

test("in other XML, those names are ordinary", async () => {
  assert.equal(
    await asXml(element("feed", { "xmlns:h": XHTML }, element("title", { online: true }, "<"))),
    `<feed xmlns:h="${XHTML}"><title online="">&lt;</title></feed>`,
  );
});

test("inside a copied element, the namespace of the name's own prefix decides", async () => {
  const inside = (declaration, content) =>
    asXml(
      transform({ xmlString: `<a ${declaration}><b/></a>`, unmatched: "copy" }, match({ select: "/*/*" }, content)),
    );
  assert.equal(await inside(`xmlns:s="${SVG}"`, element("title")), `<a xmlns:s="${SVG}"><title></title></a>`);
  await assert.rejects(inside(`xmlns:s="${SVG}"`, element("s:script")), UNSAFE);
  await assert.rejects(inside(`xmlns="${SVG}"`, element("script")), UNSAFE);
});

test("a namespace URI is escaped and checked like any other value", async () => {
  assert.equal(await asXml(element("a", { xmlns: '"<\0' })), '<a xmlns="&quot;&lt;\ufffd"></a>');
  await assert.rejects(renderToString([raw("<a title='"), element("b", { xmlns: "' onclick='x" })]), UNSAFE);
});

test("it is refused anywhere but between tags in HTML or XML", async () => {
  const tag = element("b");
  for (const content of [html`<a title="${tag}">`, html`<script>${tag}</script>`, html`<!--${tag}-->`])
    await assert.rejects(renderToString(content), { ...UNSAFE, message: /Put it between tags/ });
  await assert.rejects(renderToString(tag, { escape: "json" }), /not HTML or XML/);
});

test("attributes must be a plain object without functions", () => {
  assert.throws(() => element("p", new Map()), { code: "BAD_CALL" });
  assert.throws(() => element("p", { id: () => "x" }), { code: "BAD_CALL", message: /function for "id"/ });
});

test("a namespace that a copied element binds stays in force after markup that binds another", async () => {
  const inCopy = (...body) =>
    renderToString(
      transform(
        { xmlString: '<svg xmlns="http://www.w3.org/2000/svg"><g/></svg>', unmatched: "copy" },
        match({ select: "g" }, html`<note xmlns="urn:notes"/>`, ...body),
      ),
      { escape: "xml" },
    );
  await assert.rejects(inCopy(element("script", "run()")), { code: "UNSAFE_CONTEXT" });
  assert.match(await inCopy(element("a", { href: "javascript:run()" })), /href="#unsafe-url"/);
});
