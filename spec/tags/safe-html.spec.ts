import assert from "node:assert/strict";
import { test } from "node:test";
import { build } from "esbuild";
import fc from "fast-check";
import { parse } from "parse5";
import { html, records, renderToString, safeHtml, XMLTextReader } from "../../lib/index.ts";
import { Engine } from "../../lib/pages/index.ts";
import { ROOT } from "../support/world.ts";

const clean = (value) => renderToString(safeHtml({ value }));

test("harmless markup is kept and balanced, and the rest is removed", async () => {
  for (const [given, expected] of [
    [
      '<p onclick="x()">Hi <script>x()</script><a href="javascript:x()">a</a> <b>there',
      "<p>Hi <a>a</a> <b>there</b></p>",
    ],
    ["</div><UL><li>a<li>b &copy; &amp;lt; <3", "<ul><li>a</li><li>b © &amp;lt; &lt;3</li></ul>"],
    ["<img src=a.png?b&c alt><br>", '<img src="a.png?b&amp;c" alt="" /><br />'],
    ['<a href="data:image/svg+xml,x" title=\'"&amp;#60;\'>', '<a title="&quot;&amp;#60;"></a>'],
    ["a<style>b", "a"],
    [undefined, ""],
  ])
    assert.equal(await clean(given), expected);
});

test("an element counts as its content if it has child elements, and otherwise as its text", async () => {
  const xmlString = '<e t="&lt;u>t"><c><h:p xmlns:h="urn:h">Hi <h:i/>&lt;b></h:p></c><d>&lt;b>d</d></e>';
  const fields = ["c", "d", "@t", "none"].map((select) => safeHtml({ select }));
  const expected = "<p>Hi <i></i>&lt;b&gt;</p><b>d</b><u>t</u>";
  assert.equal(await renderToString(XMLTextReader({ xmlString, select: "e" }, fields)), expected);
  const page = `<sax:XMLTextReader xmlString="\${xmlString}" select="e" id="e">
    <sax:safeHtml value="\${e.c}"/><sax:safeHtml select="d"/><sax:safeHtml select="@t"/></sax:XMLTextReader>`;
  assert.equal((await new Engine().evaluate(page, { xmlString })).trim(), expected);
});

test("it works in XHTML, and in a variable", async () => {
  const page = '<%@ page contentType="application/xhtml+xml" %><c:set var="s"><sax:safeHtml value="${v}"/></c:set>${s}';
  assert.equal(await new Engine().evaluate(page, { v: "<b>a&nbsp;<br>" }), "<b>a\u00a0<br /></b>");
});

test("it is refused anywhere but between tags in HTML", async () => {
  const tag = safeHtml({ value: "x" });
  for (const content of [
    html`<a title="${tag}">`,
    html`<script>${tag}</script>`,
    html`<!--${tag}-->`,
    html`<title>${tag}</title>`,
  ])
    await assert.rejects(renderToString(content), { code: "UNSAFE_CONTEXT" });
  await assert.rejects(renderToString(tag, { escape: "xml" }), { code: "UNSAFE_CONTEXT" });
  assert.throws(() => safeHtml({}), /either value or select/);
});

const NAMES =
  `a a b i p p div div li li ul ol dl dd dt h1 h2 table table tbody tr td th caption col img br hr pre details
  summary script style svg math form button textarea noscript template iframe body plaintext xmp base`.split(/\s+/);
const ATTRIBUTES = [
  "",
  "",
  "",
  "/",
  " onclick=x()",
  ' style="a:b"',
  " href=javascript:x",
  ' href=" jav&#9;ascript&colon;x"',
  " src='data:text/html,x'",
  ' href="&#1;javascript:x"',
  ' href="/a?b&c"',
  ` title='" onload="x'`,
  ' title="a=\'" title',
  " id=end",
  ' alt="',
  " cite=VBScript:x",
];
const piece = fc.oneof(
  {
    weight: 6,
    arbitrary: fc
      .tuple(fc.constantFrom(...NAMES), fc.constantFrom(...ATTRIBUTES))
      .map(([name, more]) => `<${name}${more}>`),
  },
  { weight: 2, arbitrary: fc.constantFrom(...NAMES).map((name) => `</${name}>`) },
  {
    weight: 2,
    arbitrary: fc.constantFrom(
      "t",
      "<",
      ">",
      "&",
      "&nbsp;",
      "&#0;",
      "\0",
      "\ud800",
      "<!--",
      "-->",
      "<![CDATA[",
      "]]>",
      "<?",
      '"',
      "<a ",
    ),
  },
);
const descendants = (node) => (node.childNodes ?? []).flatMap((child) => [child, ...descendants(child)]);

test("parse5 finds nothing active in the output and nothing outside its element, and it is well-formed XML", () =>
  fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 40, size: "max" }), async (pieces) => {
      const output = await clean(pieces.join(""));
      for (const around of ["<div", "<ul><li", "<dl><dd", "<table><tr><td", "<b><blockquote"]) {
        const all = descendants(parse(`<!doctype html>${around} id="box">${output}<wbr id="end">`));
        const box = all.find((node) => node.attrs?.[0]?.value === "box");
        const inside = descendants(box);
        assert.equal(all.length - all.indexOf(box) - 1, inside.length, output);
        assert.equal(inside.pop().parentNode, box, output);
        for (const { nodeName, attrs = [] } of inside) {
          assert.match(
            nodeName,
            /^(#text|[abip]|div|li|[uod]l|d[dt]|h[12r]|table|tbody|t[rdh]|caption|img|br|pre|details|summary)$/,
          );
          for (const { name, value } of attrs) {
            assert.match(name, /^(href|src|cite|title|alt)$/);
            if (/href|src|cite/.test(name)) assert.equal(new URL(value, "https://a.test").protocol, "https:");
          }
        }
      }
      for await (const _ of records({ xmlString: `<r>${output}</r>` }, "r", { mode: "strict" }));
    }),
    { seed: 7, numRuns: 1500 },
  ));

test("a browser bundle has the sanitizer only if it uses safeHtml", async () => {
  for (const [name, expected] of [
    ["html", false],
    ["safeHtml", true],
  ]) {
    const stdin = { contents: `export { ${name} } from "./dist/index.js";`, resolveDir: ROOT };
    const { outputFiles } = await build({ stdin, bundle: true, write: false, format: "esm", logLevel: "silent" });
    assert.equal(outputFiles[0].text.includes("onIgnoreTagStripAll"), expected);
  }
});
