import assert from "node:assert/strict";
import { test } from "node:test";
import { build } from "esbuild";
import fc from "fast-check";
import { parse } from "parse5";
import { html, match, records, renderToString, safeHtml, transform, XMLTextReader } from "../../lib/index.ts";
import { Engine } from "../../lib/pages/index.ts";
import { balance } from "../../lib/tags/safe-html/balance.ts";
import { openPage, withBrowser } from "../support/browser.ts";
import { ROOT, serve } from "../support/world.ts";

const clean = (value, base?) => renderToString(safeHtml({ value, base }));
const MATHML = "http://www.w3.org/1998/Math/MathML";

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

async function assertCleaned(cases) {
  for (const [given, expected] of cases) assert.equal(await clean(given), expected, given);
}

test("the filter, whose time grows with the square of a tag's attributes, gets only the allowed ones", () => {
  assert.equal(balance('<a one two=2 href="/a" three href="/b" src=c>x</a>'), '<a href="/a">x</a>');
});

test("an element that is removed with its content takes nothing after it along", () =>
  assertCleaned([
    ["<svg><title/><circle/></svg><p>Tides</p>", "<p>Tides</p>"],
    ["<svg><style/><script/></svg>Tides", "Tides"],
    ["<svg><title>Icon</svg>Tides", "Tides"],
    ["<svg><svg></svg><text>Icon</text></svg>Tides", "Tides"],
    ["<svg><g><svg><circle><p>Tides", "<p>Tides</p>"],
    ["<div><svg><g></div>Tides", "<div></div>Tides"],
    ["<a><svg><a>Icon</a>Icon</svg>Tides</a>", "<a>Tides</a>"],
    ["<div><svg><foreignObject><div>Icon</div></foreignObject></svg>Tides</div>", "<div>Tides</div>"],
    ["<template><template></template>Row</template>Tides", "Tides"],
    ['<iframe src="a"/>1<script src="a"/>2<textarea/>3<select/>4<svg/>5<math><title/></math>6', "12345<math></math>6"],
    [`<svg>${"<g>".repeat(200)}Icon</svg>Tides`, "Tides"],
    [`${"<b>".repeat(100)}<script>x()</script>Tides`, `${"<b>".repeat(100)}Tides${"</b>".repeat(100)}`],
  ]));

test("sections and obsolete elements are replaced with allowed ones", async () => {
  for (const name of "section article header footer center aside nav main hgroup form fieldset".split(" "))
    assert.equal(await clean(`a<${name} id=x lang=en>b</${name}>c`), 'a<div lang="en">b</div>c');
  await assertCleaned([
    ["<strike>9</strike> <tt>a</tt> <acronym title=b>c</acronym>", '<s>9</s> <code>a</code> <abbr title="b">c</abbr>'],
    ["<p>a<section><div>b</section>c", "<p>a</p><div><div>b</div></div>c"],
    ["<menu><li>a<li>b</menu><xmp><b></xmp>", "<ul><li>a</li><li>b</li></ul><pre>&lt;b&gt;</pre>"],
  ]);
});

test("a space takes the place of a removed tag that separated two words", () =>
  assertCleaned([
    ["<li>a</li>b<td>c</td><td>d</td>", "a b c d"],
    ["a</p>b</br>c<button>d</button>", "a b c d"],
    ["<table><div>a</div><div>b</div></table>", "<table>a b</table>"],
    [`${"<div>".repeat(100)}a<p>b</p>c`, `${"<div>".repeat(100)}a b c${"</div>".repeat(100)}`],
    ["<p><div>a</div></p>b<br></br>c<font>d</font>", "<p></p><div>a</div>b<br />cd"],
  ]));

test("video and audio are removed, and their fallback content is kept", () =>
  assertCleaned([
    ['<video src="a"><source src="b"><a href="c">Film</a></video><audio src="d">', '<a href="c">Film</a>'],
  ]));

test("srcset keeps the candidates whose URL is allowed", async () => {
  for (const [given, expected] of [
    ["s.png 1x,\n l.png  1.5x", "s.png 1x, l.png 1.5x"],
    [",/w_1,h_2/s.png?a&b 320w,l.png,, m.png", "/w_1,h_2/s.png?a&amp;b 320w, l.png, m.png"],
    ["javascript:x 1x, s.png 2x,DATA:image/svg+xml,x 3x", "s.png 2x"],
    ["s.png, javascript&colon;x, &nbsp;data:x 2x", "s.png"],
    ["a.png (b, data:x 1x), s.png 2x", "s.png 2x"],
  ])
    assert.equal(await clean(`<img sizes="50vw" srcset="${given}">`), `<img sizes="50vw" srcset="${expected}" />`);
  assert.equal(await clean('<img srcset="data:x"><p srcset="a.png">'), "<img /><p></p>");
});

test("a URL is removed if its host is too long to be real, and kept if another part is long", async () => {
  const long = "水".repeat(600);
  for (const start of ["https://", "//", " /\t\\", "ftp:"])
    assert.equal(await clean(`<a href="${start}${long}">`), "<a></a>");
  for (const start of ["", "/", "https://a.test/", "//a.test?", "mailto:"])
    assert.equal(await clean(`<a href="${start}${long}">`), `<a href="${start}${long}"></a>`);
});

test("in Chromium, what is kept runs nothing and loads only the allowed images", withBrowser, async (t) => {
  const image = `data:image/svg+xml,${encodeURIComponent('<svg xmlns="http://www.w3.org/2000/svg"/>')}`;
  const value = `<section onclick="ran()" style="background:url(/style)"><strike onclick="ran()">a</strike></section>
    <img srcset="${image} 1x, /one 2x" onerror="ran()"><img srcset="javascript:ran() 1x,/two 2x">
    <img srcset='/three 9w, x" onerror="ran()' sizes='1px" onerror="ran()'><img alt="" srcset="&nbsp;${image}">
    <svg><title/><image href="/svg" onerror="ran()"/></svg><svg><style><img src="/four" onerror="ran()"></style></svg>
    <script/>ran()</script><iframe src="/frame"/><xmp></xmp><img src="/five" onerror="ran()"></xmp>
    <form action="/form"><button formaction="javascript:ran()">b</button></form><dialog open onclick="ran()">c</dialog>
    <video src="/video" poster="/poster" onerror="ran()"></video><center><a href="javascript:ran()">d</a></center>`;
  const content = await clean(value);
  const requested = new Set();
  const origin = await serve(t, ({ url }, response) => {
    requested.add(url);
    response.setHeader("content-type", url === "/xhtml" ? "application/xhtml+xml" : "text/html");
    response.end(`<html xmlns="http://www.w3.org/1999/xhtml"><head><link rel="icon" href="data:,"/>
      <script>var runs = 0; function ran() { runs++; }</script></head><body>${content}</body></html>`);
  });
  const page = await openPage(t);
  for (const path of ["/html", "/xhtml"]) {
    await page.goto(origin + path);
    const found = await page.evaluate(`{
      const all = [...document.body.querySelectorAll("*")];
      for (const element of all) element.click();
      ({
        runs,
        names: [...new Set(all.flatMap((one) => [one.localName, ...one.getAttributeNames()]))].sort().join(" "),
        images: [...document.images].map((image) => image.currentSrc.replace(location.origin, "")),
      });
    }`);
    assert.deepEqual(found, {
      runs: 0,
      names: "a alt div img pre s sizes src srcset",
      images: ["/one", "/two", "/three", "", "/four", "/five"],
    });
  }
  assert.deepEqual([...requested].sort(), ["/five", "/four", "/html", "/one", "/three", "/two", "/xhtml"]);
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
  summary script style svg math form button textarea noscript template iframe body plaintext xmp base
  section center menu title foreignObject select
  math math m:math mi mi mtext mrow mspace maction annotation-xml mglyph`.split(/\s+/);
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
  ' srcset="javascript:x 1x,/a 2x"',
  ' href="../a"',
  ' src="/.//a"',
  ' encoding="text/html"',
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
const soup = fc.array(piece, { maxLength: 40, size: "max" }).map((pieces) => pieces.join(""));
const base = fc.constantFrom(undefined, "/a/", "javascript:x//", "data:text/html,/", 'https://a.test/"\'><b, c/?"#"');
const descendants = (node) => (node.childNodes ?? []).flatMap((child) => [child, ...descendants(child)]);

test("parse5 finds nothing active in the output and nothing outside its element, and it is well-formed XML", () =>
  fc.assert(
    fc.asyncProperty(soup, base, async (value, url) => {
      const output = await clean(value, url);
      for (const around of ["<div", "<ul><li", "<dl><dd", "<table><tr><td", "<b><blockquote"]) {
        const all = descendants(parse(`<!doctype html>${around} id="box">${output}<wbr id="end">`));
        const box = all.find((node) => node.attrs?.[0]?.value === "box");
        const inside = descendants(box);
        assert.equal(all.length - all.indexOf(box) - 1, inside.length, output);
        assert.equal(inside.pop().parentNode, box, output);
        for (const { nodeName, attrs = [] } of inside) {
          assert.match(
            nodeName,
            /^(#text|[abip]|div|li|[uod]l|d[dt]|h[12r]|table|tbody|t[rdh]|caption|img|br|pre|details|summary|math|mi|mtext|mrow|mspace)$/,
          );
          for (const { name, value } of attrs) {
            assert.match(name, /^(href|src|srcset|cite|title|alt)$/);
            if (/href|src|cite/.test(name)) assert.equal(new URL(value, "https://a.test").protocol, "https:");
          }
        }
      }
      for await (const _ of records({ xmlString: `<r>${output}</r>` }, "r", { mode: "strict" }));
    }),
    { seed: 7, numRuns: 1500 },
  ));

test("Chromium builds exactly the elements that were written, in HTML and in XHTML", withBrowser, async (t) => {
  const samples = fc.sample(fc.tuple(fc.constantFrom("", "<math>", "<p><math><mtext>"), soup, base), {
    seed: 7,
    numRuns: 300,
  });
  const source = '<div><sax:safeHtml value="${value}" base="${base}"/></div>';
  const engine = new Engine();
  const page = await openPage(t);
  for (const type of ["text/html", "application/xhtml+xml"]) {
    const outputs = [];
    for (const [start, rest, url] of samples)
      outputs.push(
        await engine.evaluate(`<%@ page contentType="${type}" %>${source}`, { value: start + rest, base: url }),
      );
    const markup = `<html xmlns="http://www.w3.org/1999/xhtml"><body>${outputs.join("")}</body></html>`;
    const found = await page.evaluate(`{
      const { body } = new DOMParser().parseFromString(${JSON.stringify(markup)}, "${type}");
      const tags = ({ localName, namespaceURI, children }) =>
        [(namespaceURI === "${MATHML}" ? "m:" : "") + localName, ...[...children].flatMap(tags), "/" + localName];
      [...body.children].map(tags);
    }`);
    const written = outputs.map((output) =>
      [...output.matchAll(/<(\/?\w+)[^>]*?(\/?)>/g)].flatMap(([, name, isVoid]) =>
        isVoid ? [name, `/${name}`] : name.replace(/^m/, "m:m"),
      ),
    );
    // A browser adds the body and the row that a table leaves out.
    const withoutRows = (lists) => lists.map((tags) => tags.filter((tag) => !/^\/?(tbody|tr)$/.test(tag)).join(" "));
    assert.deepEqual(withoutRows(found), withoutRows(written));
  }
});

test("relative URLs are resolved against the base", async () => {
  for (const [base, given, expected] of [
    ["https://example.org/a/post", "../b?x#n", "https://example.org/b?x#n"],
    [new URL("http://example.org/a/"), "//other.test/b", "http://other.test/b"],
    ["https://user:secret@example.org/a/", "b", "https://example.org/a/b"],
    ["https://example.org/", "mailto:a@b.test", "mailto:a@b.test"],
    ["/a/post", "b", "/a/b"],
    ["/a/post", "/.//other.test/b", "/.//other.test/b"],
    ["/a/post", "https://relative.invalid/b", "https://relative.invalid/b"],
    ["javascript:x//", "b", "b"],
    [`https://example.org/${"a".repeat(2000)}/`, "b", "b"],
  ])
    assert.equal(await clean(`<a href="${given}">`, base), `<a href="${expected}"></a>`);
  assert.equal(
    await clean('<img src="" srcset="s.png 1x, javascript:x 2x"><q cite="c" title="d">', "/a/"),
    '<img src="" srcset="/a/s.png 1x" /><q cite="/a/c" title="d"></q>',
  );
});

test("each xml:base in scope applies, on top of the base", async () => {
  const xmlString = `<feed xml:base="blog/"><entry xml:base="2025/" note="&lt;a href='n'>">
    <text>&lt;a href="p">1&lt;/a></text><tree xml:base="t/"><p xml:base="../u/"><a href="q"/></p><a href="r"/></tree>
    </entry></feed>`;
  const fields = ["text", "tree", "@note"].map((select) => safeHtml({ select, base: "https://example.org/" }));
  const output = await renderToString(XMLTextReader({ xmlString, select: "entry" }, fields));
  assert.equal(
    output.replaceAll("https://example.org/blog/2025/", "…"),
    '<a href="…p">1</a><p><a href="…u/q"></a></p><a href="…t/r"></a><a href="…n"></a>',
  );
});

test("MathML keeps its presentation elements, and contains no HTML", () =>
  assertCleaned([
    ['<m:math display="block" onclick="x"><m:mi href="/a">x</m:math>', '<math display="block"><mi>x</mi></math>'],
    ["<math><mspace/><mtext><b>a</b><mi>b</mi></mtext></math>", "<math><mspace></mspace><mtext>ab</mtext></math>"],
    ['<math><mi>x</mi><annotation-xml encoding="text/html"><p>y</p></annotation-xml>', "<math><mi>x</mi></math>"],
    ["<math><mi>x<p>a", "<math><mi>x</mi></math><p>a</p>"],
    ["<mi>x</mi>", "x"],
  ]));

test("a math element is printed with its own tag, and with the brackets of mfenced as operators", async () => {
  const xmlString = `<p xmlns:m="${MATHML}"><m:math display="block" onclick="x"><m:mfenced open="&lt;" separators=";"><m:mn>1</m:mn><m:mn>2</m:mn></m:mfenced></m:math></p>`;
  assert.equal(
    await renderToString(transform({ xmlString }, match({ select: "m:math" }, safeHtml({ select: "." })))),
    '<math display="block"><mrow><mo>&lt;</mo><mn>1</mn><mo>;</mo><mn>2</mn><mo>)</mo></mrow></math>',
  );
});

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
