import assert from "node:assert/strict";
import { test } from "node:test";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { openPage, withBrowser } from "../support/browser.ts";
import { typed } from "../support/escaping.ts";
import { serve } from "../support/world.ts";

const [A, B, RUN] = ["${param.a}", "${param.b}", "ran()"];
const SVG = "http://www.w3.org/2000/svg";

/** A page and its two parameters. OTHER stands for a second server on loopback. */
const CASES = [
  [`<script src="/${A}/app.js"></script>`, "/OTHER"],
  [`<base href="/${A}/"><script src="app.js"></script>`, "/OTHER"],
  [`<form method="post" action="/${A}/save"><button>x</button></form>`, "/OTHER"],
  [`<img srcset="/img/${A} 2x">`, "a 9x, //OTHER/i 1x, b"],
  [`<meta content="0;url=/${A}" http-equiv="refresh">`, "/OTHER/m"],
  [`<p style="color:${A}">x</p>`, "red;background:url(//OTHER/s)"],
  [`<a href=" ${A}<c:if test="true">:${B}</c:if>">x</a>`, "javascript", RUN],
  [`<object data="data:image/${A};base64,${B}"></object>`, "svg+xml", btoa(`<svg xmlns="${SVG}" onload="${RUN}"/>`)],
  [`<script>function Go(){${RUN}}; "".replace(/'/g, ""); v = <c:out value="${A}" escape="json"/></script>`, "new Go"],
  [typed("application/xml", `<a xmlns="http://www.w3.org/1999/xhtml" href="${A}">x</a>`), `javascript:${RUN}`],
  [
    `<c:set var="n"><c:out value="${A}"/></c:set><c:set var="g">Hi \${n}</c:set><c:out value="\${g}" escapeXml="false"/>`,
    `<img src=x onerror=${RUN}>`,
  ],
];

test("in Chromium, no value runs or reaches a second origin", withBrowser, async (t) => {
  const seen = [];
  let current = "";
  const other = await serve(t, (_, response) => {
    seen.push(`reached from ${current}`);
    response.end();
  });
  const pages = Object.fromEntries(CASES.map(([text], at) => [`p${at}.jsp`, text]));
  const origin = await serve(t, new Engine({ loaders: [memoryLoader(pages)] }).middleware());
  const context = (await openPage(t)).context();
  await context.exposeFunction("ran", () => seen.push(`ran in ${current}`));
  const [page] = context.pages();
  for (const [at, [text, a, b = ""]] of CASES.entries()) {
    current = text;
    const address = `${origin}/p${at}?${new URLSearchParams({ a: a.replace("OTHER", new URL(other).host), b })}`;
    assert.equal((await fetch(address)).status, 200);
    await page.goto(address);
    // A refresh may have replaced the document already.
    await page.evaluate(() => document.querySelector("a,button")?.click()).catch(() => {});
    await page.waitForTimeout(200);
  }
  assert.deepEqual(seen, []);
});
