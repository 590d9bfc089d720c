import assert from "node:assert/strict";
import { test } from "node:test";
import { each, html, out, records, render, renderToString, XMLTextReader } from "../../lib/index.ts";

const prints = async (content, expected, options?) => assert.equal(await renderToString(content, options), expected);
async function* arriving(...items) {
  yield* items;
}

test("each prints records with their index", () => {
  const items = records({ xmlString: "<r><i n='a&amp;b'/><i n='c'/></r>" }, "i", { fields: { n: "@n" } });
  return prints(
    each(items, ({ n }, index) => html`<li>${index} ${n}</li>`),
    "<li>0 a&amp;b</li><li>1 c</li>",
  );
});

test("each takes a function of the page, and any content for an item", async () => {
  const list = each(
    async (page) => arriving(...page.variables.get("all")),
    async (item) => item,
  );
  const variables = { all: ["<", false, null, 0, [html`<br>`, "&"]] };
  for (const _ of [1, 2]) await prints(list, "&lt;0<br>&amp;", { variables });
  assert.throws(() => each(null, String), { code: "BAD_CALL" });
});

test("items are escaped for their context", async () => {
  await prints(html`<a href="${each(["java", "script:x"], String)}">`, '<a href="#unsafe-url">');
  await prints(html`<a href="${arriving("java", "script:x")}">`, '<a href="#unsafe-url">');
  await assert.rejects(renderToString(html`<script>${each(["x"], String)}</script>`), { code: "UNSAFE_CONTEXT" });
});

test("a placeholder prints a generator's items, unless it has its own text", async () => {
  await prints(html`${arriving(html`<b>1</b>`, "<")}${new Set([1, 2]).values()}`, "<b>1</b>&lt;12");
  await prints(html`${Object.assign(arriving(1), { toString: () => "own" })}`, "own");
  await prints(html`${arriving(1, "a")}`, '[1,"a"]', { escape: "json" });
});

test("a generator that an earlier render used is an error", async () => {
  for (const content of [html`${arriving(1)}`, each(arriving(1), String)]) {
    await prints(content, "1");
    await assert.rejects(renderToString(content), /already used/);
  }
});

test("a sink that fails closes an endless generator", async () => {
  let isClosed = false;
  function* endless() {
    try {
      for (;;) yield "text";
    } finally {
      isClosed = true;
    }
  }
  await assert.rejects(
    render(each(endless, String), () => Promise.reject(new Error("full"))),
    /full/,
  );
  assert.ok(isClosed);
});

test("a body's function prints an array of fragments, and no other array or Map", async () => {
  const once = (body) => XMLTextReader({ xmlString: "<r/>" }, body);
  await prints(
    once(() => [html`<i>x</i>`, false, [html`<i>y</i>`]]),
    "<i>x</i><i>y</i>",
  );
  await prints(
    once(() => ["x", 1]),
    "",
  );
  await prints(
    once((page) => page.variables.set("k", "v")),
    "",
  );
});

test("null inside a start tag prints nothing, and text there is still refused", async () => {
  await prints(html`<option ${null}${() => undefined}>`, "<option >");
  await assert.rejects(renderToString(html`<option ${"x"}>`), { code: "UNSAFE_CONTEXT" });
});

test("out prints JSON into a script, and a default for a missing value", async () => {
  const text = await renderToString(html`<script>${out({ value: { a: "</script>" }, escape: "json" })}</script>`);
  assert.deepEqual(JSON.parse(/^<script>([^<]*)<\/script>$/.exec(text)[1]), { a: "</script>" });
  await prints(out({ value: undefined, default: "<" }), "&lt;");
});
