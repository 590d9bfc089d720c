import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { escapeText } from "../../lib/tree/serialize.ts";
import { openPage, withBrowser } from "../support/browser.ts";
import { folderWith, ROOT, recordingLogger, serve, serveSite } from "../support/world.ts";

const ATTACKS = [
  "<script>ran()</script><img src=x onerror=ran()>",
  '" onfocus="ran()" autofocus x="',
  "' onfocus='ran()' autofocus x='",
  "x onfocus=ran() autofocus",
  "</textarea></title></script>--><svg onload=ran()>",
  "javascript:ran()",
  " jAva\tscript:ran()",
  "data:text/html,<script>parent.ran()</script>",
  "');ran();//\\",
  "`${ran()}`",
  "",
];

const PAGE = `<!doctype html><sax:XMLTextReader xmlData="attacks.xml" select="a"><section>
<p><sax:getValue/></p><input value="<sax:getValue/>"><i title='<sax:getValue/>'></i><b title=<sax:getValue/> lang=en></b>
<textarea><sax:getValue/></textarea><!-- <sax:getValue/> --><a class="query" href="/?q=<sax:getValue/>">q</a>
<a class="link" href="<sax:getValue/>">link</a><iframe src="<sax:getValue/>"></iframe>
<button onclick="this.name = <sax:getValue escape="json"/>">b</button>
<script>document.currentScript.dataset.v = <sax:getValue escape="json"/>; document.currentScript.dataset.w = '<sax:getValue escape="json"/>'</script>
</section></sax:XMLTextReader>`;

test(
  "in Chromium, markup, quotes and javascript: URLs show as text in every context, and nothing runs",
  withBrowser,
  async (t) => {
    const root = folderWith({
      "index.jsp": PAGE,
      "attacks.xml": `<r>${ATTACKS.map((text) => `<a>${escapeText(text)}</a>`).join("")}</r>`,
    });
    const page = await openPage(t);
    let runs = 0;
    await page.exposeFunction("ran", () => runs++);
    await page.goto(await serve(t, new Engine({ root }).middleware()));
    const shown = await page.$$eval("section", (sections) =>
      sections.map((section) => {
        const $ = section.querySelector.bind(section);
        $("button").click();
        const query = new URL($(".query").href).searchParams.get("q");
        const values = [
          $("p").textContent,
          $("input").value,
          $("i").title,
          $("b").title,
          $("textarea").value,
          query,
          $("button").name,
        ];
        return {
          values: [...new Set([...values, $("script").dataset.v, $("script").dataset.w])],
          elements: section.querySelectorAll("*").length,
          protocol: $(".link").protocol,
        };
      }),
    );
    assert.deepEqual(
      shown,
      ATTACKS.map((text) => ({ values: [text], elements: 10, protocol: "http:" })),
    );
    assert.equal(await page.evaluate("ran()"), 0);
    assert.equal(runs, 1);
  },
);

async function exampleSite(t) {
  const folder = folderWith();
  cpSync(join(ROOT, "docs/examples/site"), folder, { recursive: true, filter: (path) => !path.endsWith("/work") });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/pulltag"));
  const page = await openPage(t);
  await page.goto(await serveSite(t, folder));
  return { page, folder };
}

async function follow(page, selector) {
  await Promise.all([page.waitForEvent("load"), page.click(selector)]);
}

test("the example site is searched, and its pages are turned", withBrowser, async (t) => {
  const { page } = await exampleSite(t);
  const state = async () => [await page.textContent(".count"), await page.textContent(".cards h2")];
  assert.deepEqual(await state(), ["1 - 6 of 20", "Tomato"]);
  await follow(page, ".pages a:text-is('4')");
  assert.deepEqual(await state(), ["19 - 20 of 20", "Thyme"]);
  await page.fill("[name=find]", "DIRECT");
  await follow(page, ".search button");
  assert.deepEqual(await state(), ["1 - 6 of 9", "Carrot"]);
  await follow(page, "[rel=next]");
  assert.deepEqual(await state(), ["7 - 9 of 9", "Dill"]);
  await follow(page, ".cards a");
  assert.equal(await page.textContent("article i"), "Anethum graveolens");
});

test(
  "the example's forms save a post and follow the redirect, and a bad post shows its error",
  withBrowser,
  async (t) => {
    const { page, folder } = await exampleSite(t);
    const data = (name) => readFileSync(join(folder, "WEB-INF", name), "utf8");
    await follow(page, ".cards a");
    await follow(page, "a.button");
    assert.equal(await page.inputValue("[name=title]"), "Tomato");
    await page.fill("[name=title]", 'Tomato <"red"> & round');
    await follow(page, "button");
    assert.deepEqual([new URL(page.url()).pathname, await page.textContent("h1")], ["/seed", 'Tomato <"red"> & round']);
    const edited = data("seeds.xml").replace(">Tomato<", '>Tomato &lt;"red"&gt; &amp; round<');
    assert.equal(data("work/seeds.xml"), edited);

    await follow(page, "a.button");
    await page.fill("[name=price]", "9.99");
    await page.$eval("[name=notes]", (field) => Object.assign(field, { value: "bell \x07" }));
    await follow(page, "button");
    assert.match(await page.textContent("form[fp-error=fp-1] .error"), /U\+0007/);
    assert.equal(data("work/seeds.xml"), edited);

    await follow(page, "nav a[href=guests]");
    await page.fill("[name=from]", "A visitor");
    await page.fill("[name=message]", "The peas did well.");
    await follow(page, "button");
    assert.deepEqual(await page.locator("cite").allTextContents(), ["A visitor", "The Seed Drawer"]);
  },
);

test("the example has news, a guide, a title for each page, and real 404s", withBrowser, async (t) => {
  const { page } = await exampleSite(t);
  page.on("dialog", () => assert.fail("A script from the feed has run."));
  const open = async (path) => [(await page.goto(new URL(path, page.url()).href)).status(), await page.title()];
  assert.deepEqual(await open("news"), [200, "News · The Seed Drawer"]);
  assert.deepEqual([await page.textContent("article i"), await page.locator("script").count()], ["3 March 2025", 0]);
  assert.deepEqual(await open("guide"), [200, "Sowing guide · The Seed Drawer"]);
  assert.deepEqual([await page.textContent("h3"), await page.textContent("article em")], ["Roots", "warm and crumbly"]);
  for (const path of ["seed?id=none", "edit?id=none"])
    assert.deepEqual(await open(path), [404, "No such seed · The Seed Drawer"]);
});

test("the example's price list is paged, and leads to the page of each seed", withBrowser, async (t) => {
  const { page } = await exampleSite(t);
  const state = async () => [
    await page.textContent("article li a"),
    await page.locator("article li").count(),
    await page.locator(".pages a").allTextContents(),
  ];
  await follow(page, "nav a[href=prices]");
  assert.deepEqual(await state(), ["Tomato", 8, ["Next"]]);
  await follow(page, "[rel=next]");
  assert.deepEqual(await state(), ["Leek", 8, ["Back", "Next"]]);
  await follow(page, "[rel=next]");
  assert.deepEqual(await state(), ["Parsnip", 4, ["Back"]]);
  await follow(page, "article li a");
  assert.equal(await page.textContent("h1"), "Parsnip");
  for (const path of ["prices?page=4", "prices?page=0", "prices?page=x", "seed", "seed?id=Tomato"])
    assert.equal((await page.goto(new URL(path, page.url()).href)).status(), 404, path);
});

test("the example's index follows its file when that is replaced", withBrowser, async (t) => {
  const { page, folder } = await exampleSite(t);
  const file = join(folder, "WEB-INF/work/seeds.xml");
  writeFileSync(`${file}.new`, '<seeds><seed id="a/b &amp; c"><title>Okra</title><price>3.10</price></seed></seeds>');
  renameSync(`${file}.new`, file);
  await follow(page, "nav a[href=prices]");
  assert.deepEqual(await page.locator("article li, .pages a").allTextContents(), ["Okra €3.10"]);
  await follow(page, "article li a");
  assert.equal(await page.textContent("h1"), "Okra");
  assert.equal((await page.goto(new URL("seed?id=tomato", page.url()).href)).status(), 404);
});

test("a news page is complete, and runs nothing, when its feed is up, down or truncated", withBrowser, async (t) => {
  const hostile = '<img src=x onerror="window.ran=1"><script src="/s.js"></script></div><b>text';
  const item = `<item><title>T</title><description><![CDATA[${hostile}]]></description></item>`;
  const asked = [];
  const feed = await serve(t, ({ url }, response) => {
    asked.push(url);
    if (url === "/down") response.writeHead(503).end();
    else if (url === "/up") response.end(`<rss>${item}${item}</rss>`);
    else response.write(`<rss>${item}<item><ti`, () => response.socket.end());
  });
  const source = `<sax:XMLTextReader xmlData="${feed}/\${param.feed}" select="item" errorId="failure">
<div class="item"><sax:safeHtml select="description"/></div></sax:XMLTextReader>
<c:if test="\${not empty failure}"><p class="notice">No news.</p></c:if><footer>End</footer>`;
  const options = { allowHosts: [new URL(feed).host], cache: { maxAge: 60_000 }, logger: recordingLogger() };
  const origin = await serve(t, new Engine({ ...options, loaders: [memoryLoader({ "n.jsp": source })] }).middleware());
  const page = await openPage(t);
  for (const [name, items, notices] of [
    ["up", 2, 0],
    ["down", 0, 1],
    ["cut", 1, 1],
  ]) {
    await page.goto(`${origin}/n?feed=${name}`);
    const counts = await Promise.all(
      [".item > b", ".notice", "body > footer", "script"].map((one) => page.locator(one).count()),
    );
    assert.deepEqual([counts, await page.evaluate("window.ran")], [[items, notices, 1, 0], undefined], name);
  }
  assert.deepEqual(asked, ["/up", "/down", "/cut"]);
});
