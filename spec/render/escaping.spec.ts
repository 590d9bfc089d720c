import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parseDocument } from "htmlparser2";
import { getValue, html, ifNameEquals, raw, records, renderToString, XMLTextReader } from "../../lib/index.ts";
import { seeded } from "../support/documents.ts";
import { faultOf } from "../support/reading.ts";

const withValue = (text, ...body) =>
  renderToString(XMLTextReader({ xmlString: `<v><![CDATA[${text}]]></v>` }, ...body));
const nasty = fc.string({
  unit: fc.constantFrom(..."<>&\"'`= /\\\n-!]x;,", "</title>", "</textarea>", "-->", "]]>", "&amp;", "é"),
});

test("any value reads back as itself from text and from attributes, quoted or not", async () => {
  const property = fc.asyncProperty(nasty, async (v) => {
    const page = await renderToString(
      html`<p a="${v}" b='${v}' c=${v} d=x${v} e="end">${v}</p><title>${v}</title><textarea>${v}</textarea><!--${v}--><hr>`,
    );
    const [p, title, textarea, comment, hr] = parseDocument(page).children;
    assert.deepEqual({ ...p.attribs }, { a: v, b: v, c: v, d: `x${v}`, e: "end" });
    assert.deepEqual(
      [p, title, textarea].map(({ children }) => children[0]?.data ?? ""),
      // A browser ignores the first line break of a textarea, and this parser does not.
      [v, v, /^[\r\n]/.test(v) ? `\n${v}` : v],
    );
    assert.deepEqual([comment.type, hr.name], ["comment", "hr"]);
  });
  await fc.assert(property, seeded(300));
});

test("any value reads back as itself from XML and from JSON", async () => {
  const property = fc.asyncProperty(nasty, nasty, async (v, w) => {
    const xmlString = await renderToString(
      html`<r online="${v}"><script>${v}</script><c><![CDATA[${v}${w}]]></c></r>`,
      { escape: "xml" },
    );
    assert.deepEqual(
      [...records({ xmlString }, "r", { fields: { a: "@online", s: "script", c: "c" } })],
      [{ a: v, s: v, c: v + w }],
    );
    assert.deepEqual(JSON.parse(await renderToString(html`[${v}, "in ${v}", ${[1, null]}]`, { escape: "json" })), [
      v,
      `in ${v}`,
      [1, null],
    ]);
  });
  await fc.assert(property, seeded(300));
});

test("a URL that would run code is neutralized, however it is put together", async () => {
  for (const url of [
    "javascript:x",
    " JaVa\tScript:x",
    "\x01javascript:x",
    "vbscript:x",
    "data:text/html,x",
    "data:image/svg+xml,x",
  ]) {
    assert.equal(await renderToString(html`<a href="${url}">`), '<a href="#unsafe-url">');
  }
  for (const page of [
    html`<a href="${"java"}${"script:x"}">`,
    html`<a href="${["java", "script:x"]}">`,
    html`<a href="${"javascript"}://h/">`,
    html`<a href="${() => ["java", "script:x"]}">`,
  ]) {
    assert.doesNotMatch(await renderToString(page), /"javascript:/);
  }
  for (const url of [
    "https://example.org/a?b=1",
    "mailto:a@example.org",
    "magnet:?x",
    "data",
    "a/javascript:x",
    "data:image/png;base64,AA",
  ]) {
    assert.equal(await renderToString(html`<img src="${url}">`), `<img src="${url}">`);
  }
});

test("a value after ? is percent-encoded, also when a body has put the ? there", async () => {
  assert.equal(await renderToString(html`<a href="/${"a b"}?q=${"x&y=é#"}">`), '<a href="/a b?q=x%26y%3D%C3%A9%23">');
  assert.equal(
    await withValue("a&b", html`<a href="/${ifNameEquals({ name: "v" }, html`?q=`)}${getValue()}">`),
    '<a href="/?q=a%26b">',
  );
});

test("in code and in a tag's own markup a value is refused, unless it is json or trusted", async () => {
  const places = [
    (v) => html`<script>f(${v})</script>`,
    (v) => html`<style>a{color:${v}}</style>`,
    (v) => html`<a onclick="f(${v})">`,
    (v) => html`<a href="javascript:f(${v})">`,
    (v) => html`<a ${v}>`,
    (v) => html`<${v}>`,
    (v) => html`<iframe srcdoc="${v}"></iframe>`,
  ];
  for (const place of places) {
    for (const hole of ["x", () => "x", getValue()])
      assert.equal((await faultOf(() => withValue("x", place(hole)))).code, "UNSAFE_CONTEXT");
    assert.equal(await withValue("x", place(getValue({ escape: "none" }))), await renderToString(place(raw("x"))));
  }
  const json = getValue({ escape: "json" });
  assert.equal(
    await withValue(`</script>"'`, html`<script>f(${json}, '${json}')</script><a onclick="f(${json})">`),
    String.raw`<script>f("\u003c/script\u003e\"\u0027", '\u003c\u002fscript\u003e\u0022\u0027')</script><a onclick="f(&quot;\u003c/script\u003e\&quot;\u0027&quot;)">`,
  );
});

test("a fragment takes on the context of its placeholder, and must end where it began", async () => {
  const value = html`${"a b&"}`;
  assert.equal(
    await renderToString(html`${value}<a href="?${value}" id=${() => value}>`),
    'a b&amp;<a href="?a%20b%26" id=a&#32;b&amp;>',
  );
  assert.equal(await renderToString(html`<b>`), "<b>");
  for (const open of [html`<a href="`, html`<script>`, html`<!-- `, html`<a `]) {
    assert.match((await faultOf(() => renderToString(open))).reason, /begins in text but ends in/);
  }
});

test("strings in a body are text, and only raw() marks markup", async () => {
  const forged = { markup: "<b>", toString: () => "<b>" };
  const body = [
    "<a>",
    raw("<i>"),
    (page) => page.write("<"),
    (page) => page.write(raw("<u>")),
    html`${forged}${null}${0}${Promise.resolve("&")}`,
  ];
  assert.equal(await renderToString(body), "&lt;a&gt;<i>&lt;<u>&lt;b&gt;0&amp;");
  assert.equal((await faultOf(() => html("<b>"))).code, "BAD_CALL");
});

test("csv, url and none escape as they say", async () => {
  assert.equal(
    await renderToString(html`${'a,"b"'},${"=1+1"},${-5},"${'x"'}"`, { escape: "csv" }),
    `"a,""b""",'=1+1,-5,"x"""`,
  );
  assert.equal(await renderToString(html`?${"a b"}`, { escape: "url" }), "?a%20b");
  assert.equal(await renderToString(html`<${"<"}`, { escape: "none" }), "<<");
  assert.equal(
    await withValue("<a b", getValue({ escape: "url" }), getValue({ escape: "json" })),
    "%3Ca%20b&quot;&lt;a b&quot;",
  );
});
