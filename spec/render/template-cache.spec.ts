import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { defineTag, each, element, html, out, raw, renderToString } from "../../lib/index.ts";
import { startOf } from "../../lib/render/context.ts";
import { printFragment } from "../../lib/render/template-cache.ts";
import { seeded } from "../support/documents.ts";

const one = (...values) => fc.constantFrom(...values);
const dash = defineTag({ name: "dash", render: (page) => page.write("-") });

/** Ways to combine two parts. */
const FORMS = {
  both: (a, b) => html`${a}${b}`,
  text: (a, b) => html`<p>${a}</p>${b}`,
  link: (a, b) => html`<a href="${a}" title=${b}>x</a>`,
  query: (a, b) => html`<a href="/${a}?q=${b}" style="color:${a}">x</a>`,
  area: (a, b) => html`<textarea>${a}</textarea><!--${b}-->`,
  code: (a, b) => html`<script>${a}</script>${b}`,
  cells: (a, b) => html`${a},"${b}"\n`,
  list: (a, b) => [a, b],
  holes: (a, b) => Object.assign([], { 0: a, 2: b }),
  long: (a, b) => [a, ...Array(40).fill("."), b],
  element: (a, b) => element("a", { href: html`${a}` }, html`${b}`),
  called: (a, b) => html`${() => html`${a}`}${b}`,
  awaited: (a, b) => html`${async () => html`${a}`}${b}`,
  written: (a, b) => html`${(page) => page.write(html`${a}`)}${b}`,
  each: (a, b) => html`${each([1, 2], () => html`${a}`)}${b}`,
};

/** Ways to give a value. */
const LEAVES = {
  plain: (value) => value,
  raw: (value) => raw(value),
  called: (value) => () => value,
  promise: (value) => Promise.resolve(value),
  streamed: (value) =>
    async function* () {
      yield value;
    },
  tag: (value) => out({ value }),
  shared: () => dash(),
  either: (value) => (value ? html`<b>${value}</b>` : []),
  failing: (value) => async () => (value === null ? Promise.reject(new Error("No value")) : value),
};

const { tree } = fc.letrec((tie) => ({
  tree: fc.tuple(one(...Object.keys(FORMS)), tie("part"), tie("part")),
  part: fc.oneof({ maxDepth: 3 }, one(...Object.keys(LEAVES)), one("plain"), tie("tree")),
}));
const value = one("a", "", "<b>", "\n&\"'", "javascript:x", "/", "=1,2", 0, 1.5, true, false, null, undefined, {
  a: 1,
});

function build(shape, values) {
  let at = 0;
  const partOf = (part) =>
    Array.isArray(part) ? FORMS[part[0]](partOf(part[1]), partOf(part[2])) : LEAVES[part](values[at++ % values.length]);
  return html`${partOf(shape)}`;
}

test("a fragment that a function returns prints what it prints when it is rendered directly", async () => {
  const rows = fc.array(fc.array(value, { minLength: 1, maxLength: 6 }), { minLength: 4, maxLength: 6 });
  const mode = one("html", "html", "xml", "json", "csv", "url", "none");
  const property = fc.asyncProperty(tree, rows, mode, async (shape, all, mode) => {
    const outcome = (content) =>
      renderToString(content, { escape: mode }).catch(({ code = "", reason }) => ({ code, reason }));
    const direct = await Promise.all(all.map((values) => outcome(build(shape, values))));
    const returned = await Promise.all(all.map((values) => outcome(() => build(shape, values))));
    assert.deepEqual(returned, direct);
  });
  await fc.assert(property, seeded(400));
});

test("a template has its own values again after one inside it has failed", async () => {
  const fail = () => assert.fail();
  const caught = (inner) => async (page) => {
    try {
      await page.write(html`${"inner"}${inner}`);
    } catch {}
  };
  for (const inner of [fail, async () => fail()])
    assert.equal(await renderToString(() => html`${caught(inner)} ${"outer"}`), "inner outer");
});

test("an error from a returned fragment shows the markup around the value", async () => {
  const button = (n) => html`<b title="${n}" onclick="go(${n})">x</b>`;
  const excerpt = '  <b title="${…}" onclick="go(${…})">x</b>\n                              ^';
  for (const content of [() => button(1), () => button(2), html`<p>${async () => html`<i>${[button(3)]}</i>`}</p>`])
    await assert.rejects(renderToString(content), { code: "UNSAFE_CONTEXT", excerpt });
});

/** Returns a function that tells whether printing a fragment has to compile it. */
function watching() {
  const context = startOf("html");
  return (fragment) => {
    let compiles = false;
    printFragment({}, fragment, context, () => {
      compiles = true;
      return () => {};
    });
    return compiles;
  };
}

test("shapes that never return do not keep out one that does", () => {
  const compiles = watching();
  const item = (content) => html`<li>${content}</li>`;
  for (let n = 0; n < 5000; n++) compiles(item(out({ value: n })));
  compiles(item("a"));
  assert.deepEqual([compiles(item("b")), compiles(item("c"))], [false, false]);
});

test("a step is not kept for every length of a long body", () => {
  const compiles = watching();
  const row = (length) => element("cached-row", ...Array(length).fill("x"));
  for (let length = 1; length <= 300; length++) compiles(row(length));
  assert.equal(compiles(row(100)), true);
});
