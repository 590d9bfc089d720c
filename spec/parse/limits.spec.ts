import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { records } from "../../lib/index.ts";
import { faultOf, inChunks, reread, trace } from "../support/reading.ts";
import { ROOT, slow } from "../support/world.ts";

const CASES = [
  ["depth", 3, (n) => "<b>".repeat(n) + "</b>".repeat(n)],
  ["attributes", 3, (n) => `<a${Array.from({ length: n }, (_, at) => ` k${at}="1"`).join("")}></a>`],
  ["token", 20, (n) => `<a>${"x".repeat(n)}</a>`],
  ["token", 20, (n) => `<a k="${"x".repeat(n)}"></a>`],
  ["token", 20, (n) => `<a><!--${"x".repeat(n)}--></a>`],
  ["token", 20, (n) => `<${"x".repeat(n)}></${"x".repeat(n)}>`],
  ["record", 30, (n) => `<a>${"x".repeat(n - 7)}</a>`],
  ["bytes", 30, (n) => `<a>${"x".repeat(n - 7)}</a>`],
];

for (const mode of ["strict", "normal", "lenient", "html"]) {
  test(`in ${mode} mode each limit accepts its exact value, rejects one more, and names its option`, async () => {
    for (const [name, most, make] of CASES) {
      const options = { mode, limits: { [name]: most } };
      assert.notEqual((await reread(Buffer.from(make(most)), options)).xml, "");
      for (const source of [Buffer.from(make(most + 1)), inChunks(make(most + 1))]) {
        assert.match((await faultOf(() => reread(source, options))).reason, new RegExp(`raise limits.${name}\\.`));
      }
    }
  });
}

function laughs(leaf, mark = "&", kind = "") {
  const levels = Array.from({ length: 12 }, (_, n) => `<!ENTITY ${kind}e${n + 1} "${`${mark}e${n};`.repeat(10)}">`);
  return `<!ENTITY ${kind}e0 "${leaf}">${levels.join("")}`;
}

for (const [title, xmlString] of Object.entries({
  text: `<!DOCTYPE r [${laughs("ha")}]><r>&e12;</r>`,
  nothing: `<!DOCTYPE r [${laughs("")}]><r>&e12;</r>`,
  markup: `<!DOCTYPE r [${laughs("<a/>")}]><r>&e12;</r>`,
  "an attribute": `<!DOCTYPE r [${laughs("ha")}]><r k="&e12;"/>`,
  "a default": `<!DOCTYPE r [${laughs("ha")}<!ATTLIST r k CDATA "&e12;">]><r/>`,
  declarations: `<!DOCTYPE r [${laughs("", "&#37;", "% ")}%e12;]><r/>`,
  "one long text, many times": `<!DOCTYPE r [<!ENTITY e "${"x".repeat(50_000)}">]><r>${"&e;".repeat(50_000)}</r>`,
})) {
  test(`entities that expand excessively into ${title} are rejected`, async () => {
    for (const mode of ["normal", "lenient"])
      assert.match((await trace({ xmlString }, { mode })).error, /^LIMIT .*entityGrowth/);
  });
}

test("a very long chain of entities or groups does not overflow the stack", async () => {
  const chain = Array.from({ length: 20_000 }, (_, n) => `<!ENTITY e${n} "&e${n + 1};">`).join("");
  assert.match((await trace({ xmlString: `<!DOCTYPE r [${chain}]><r>&e0;</r>` })).error, /^BAD_ENTITY .*nested/);
  const groups = `${"(".repeat(100_000)}a${")".repeat(100_000)}`;
  assert.equal((await trace({ xmlString: `<!DOCTYPE r [<!ELEMENT r ${groups}>]><r/>` })).error, undefined);
});

test("with the limit lifted, a very deep element can be built, searched and written", () => {
  const xmlString = `${"<a>".repeat(50_000)}<b>x</b>${"</a>".repeat(50_000)}`;
  const [root] = records({ xmlString }, "a", { limits: { depth: Infinity } });
  assert.deepEqual([root.text, root.find(".//b").name, root.toString() === xmlString], ["x", "b", true]);
});

test("an invalid limit throws BAD_CALL", async () => {
  for (const limits of [{ dept: 1 }, { depth: -1 }, { depth: "9" }]) {
    assert.equal((await faultOf(() => reread({ xmlString: "<r/>" }, { limits }))).code, "BAD_CALL");
  }
});

/** Reads a head, a repeated unit and a tail with a small heap. Returns the text's length or the error. */
function underSmallHeap(head, unit, times, tail, mode) {
  const script = `const { records } = await import("pulltag");
    const [head, unit, times, tail, mode] = JSON.parse(process.argv[1]);
    async function* source() { yield head; const many = unit.repeat(10000); for (let n = 0; n < times; n += 10000) yield many; yield tail; }
    try { for await (const r of records(source(), "r", { mode })) console.log(r.text.length); } catch (error) { console.log(error.reason); }`;
  const args = [
    "--max-old-space-size=768",
    "--input-type=module",
    "-e",
    script,
    JSON.stringify([head, unit, times, tail, mode]),
  ];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
  return stdout + stderr;
}

test("endless input is rejected under a 768 MB heap", slow, () => {
  assert.match(underSmallHeap("<r>", "语x", 1e12, "", "normal"), /limits.token/);
  assert.match(underSmallHeap("<r><!--", "x", 1e12, "", "lenient"), /limits.token/);
  assert.match(underSmallHeap('<r k="', "x", 1e12, "", "html"), /limits.token/);
  assert.match(underSmallHeap("<r>", "<a/>", 1e12, "", "normal"), /limits.record/);
});

test("large legitimate files are accepted: a 50 MB value, and millions of small references", slow, () => {
  assert.equal(underSmallHeap("<r>", "QUJDQUJDQU", 5e6, "</r>", "normal"), "50000000\n");
  assert.equal(underSmallHeap('<!DOCTYPE r [<!ENTITY n "noun">]><r>', "&n;", 2e6, "</r>", "normal"), "8000000\n");
});
