import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { html, out, raw, render, renderToString, safeHtml } from "../../lib/index.ts";
import { Engine } from "../../lib/pages/index.ts";

const CODE_URL = "javascript:run()";
const REFUSED = { code: "UNSAFE_CONTEXT", message: /left markup open/ };
const WAYS = [raw, (text) => () => raw(text), async (text) => raw(text), (value) => out({ value, escape: "none" })];

test("a value is refused where trusted text has left a tag, a URL or code open", async () => {
  for (const trusted of WAYS) {
    for (const content of [
      html`${trusted("<a")} href="${CODE_URL}">`,
      html`${trusted("<")}a href="${CODE_URL}">`,
      html`${trusted('<p>x</p><a href="')}${CODE_URL}">`,
      html`${trusted("<a")} ${trusted("href")}="${html`${CODE_URL}`}">`,
      html`${trusted("<a title=")}${"x onclick=run()"}>`,
      html`${trusted("<a ")}${"onclick=run()"}>`,
      html`${trusted("<script>")}${"run()"}`,
      html`${trusted("<svg></svg><script/>")}${"run()"}`,
      html`${trusted("<svg/><script/>")}${"run()"}`,
      html`${trusted("<svg><foreignObject><script/>")}${"run()"}`,
      html`${trusted("<svg><title/><script>")}${"run()"}`,
      html`${trusted("<scr")}ipt>${"run()"}`,
      html`<a ${trusted('href="')}${out({ value: CODE_URL, escape: "json" })}">`,
      html`<a title="${trusted('" href="')}${CODE_URL}">`,
      html`<a href="${trusted('/" onclick="')}${"run()"}">`,
      html`<!--${trusted("--><a")} href="${CODE_URL}">-->`,
      html`<title>${trusted("</title><a")} href="${CODE_URL}"></title>`,
      html`${trusted('<p title="')}${safeHtml({ value: '<b title=" onclick=run() ">' })}">`,
    ])
      await assert.rejects(renderToString(content), REFUSED);
  }
});

test("it is refused after the open tag has been sent, and after other text has been captured", async () => {
  const content = html`${raw("<a")} title="${sleep(20, raw("x"))}" href="${CODE_URL}">`;
  await assert.rejects(
    render(content, () => {}),
    REFUSED,
  );
  const open = '<c:out value="<a" escapeXml="false"/>';
  for (const rest of [' href="${v}">', '<c:set var="s"><c:out value="${v}"/></c:set> href="${s}">'])
    await assert.rejects(new Engine().evaluate(open + rest, { v: CODE_URL }), REFUSED);
});

test("trusted text may leave markup open if no value depends on it", async () => {
  for (const [content, expected] of [
    [html`${raw("a <b")}`, "a <b"],
    [html`${raw("<a")} href="/">${"<"}<a href="${CODE_URL}">`, '<a href="/">&lt;<a href="#unsafe-url">'],
    [html`${raw("<script>")}${raw("a<b")}${raw("</script>")}${"<"}`, "<script>a<b</script>&lt;"],
    [html`${raw("<!--")}${"-->"}${raw("-->")}`, "<!----&gt;-->"],
    [html`${raw("<p")} title="${'"'}">`, '<p title="&quot;">'],
    [html`<a href="${raw('/" rel="me')}" title="${"<"}">`, '<a href="/" rel="me" title="&lt;">'],
    [html`<input ${raw("size=1")} value="${"<"}">`, '<input size=1 value="&lt;">'],
  ])
    assert.equal(await renderToString(content), expected);
});

test("a self-closing element of inline SVG leaves nothing open", async () => {
  const icon = '<svg><title/><style>a{}</style><foreignObject></foreignObject><style/><script href="a.js"/></svg>';
  const link = html`<a href="${CODE_URL}">`;
  assert.equal(await renderToString([raw(icon), link]), `${icon}<a href="#unsafe-url">`);
  assert.equal(
    await new Engine().evaluate(`${icon}<a href="\${v}">`, { v: CODE_URL }),
    `${icon}<a href="#unsafe-url">`,
  );
});

test("trusted text may put a comment around tags that have values", async () => {
  assert.equal(
    await renderToString(html`${raw("<!--[if mso]>")}<a href="${CODE_URL}" title="${"-->"}">${raw("<![endif]-->")}`),
    '<!--[if mso]><a href="#unsafe-url" title="--&gt;"><![endif]-->',
  );
});

test("text stays in order when open markup is followed across batches and discarded output", async () => {
  function* rows() {
    yield raw("<![CDATA[");
    yield* Array(3000).fill("0123456789");
    yield html`${raw("]]>")}<a b="${"c"}"/>`;
  }
  const expected = `<![CDATA[${"0123456789".repeat(3000)}]]><a b="c"/>`;
  const batches = [];
  await render(html`${rows()}`, (text) => void batches.push(text), { escape: "xml" });
  assert.deepEqual([batches.join(""), batches.length > 1], [expected, true]);
  assert.equal(await renderToString(html`${rows()}`, { escape: "xml" }), expected);
  const unescaped = (text) => `<c:out value="${text}" escapeXml="false"/>`;
  const page = `a${unescaped("<!--")}\${1}<c:catch>${unescaped("--><a ")}\${2}</c:catch>\${3}${unescaped("-->")}`;
  assert.equal(await new Engine().evaluate(page), "a<!--13-->");
});

test("in XML, URLs are checked after trusted text has opened an XHTML element", async () => {
  const start = '<p xmlns="http://www.w3.org/1999/xhtml">';
  const link = html`<a href="${CODE_URL}"/>`;
  const asXml = (content) => renderToString(content, { escape: "xml" });
  assert.equal(await asXml([raw(start), link]), `${start}<a href="#unsafe-url"/>`);
  assert.equal(await asXml([raw(`${start}</p>`), link]), `${start}</p><a href="${CODE_URL}"/>`);
});
