import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { findFields } from "../../lib/cli/auto-fields.ts";
import { records } from "../../lib/index.ts";
import { fileWith, folderWith } from "../support/world.ts";

const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");
const find = (xml, path = "i") => findFields([fileWith(`<r>${xml}</r>`)], path, {});
const names = async (xml, path?) => (await find(xml, path)).map(([name]) => name).join(" ");

test("every attribute and leaf of every file is a field, in the order first seen", async () => {
  const files = ['<r x="0"><i b="1"><c><d>1</d></c></i><i a="2"><e/></i></r>', '<r><i xmlns:p="u" p:z="1"/></r>'];
  assert.deepEqual(
    await findFields(
      files.map((xml) => fileWith(xml)),
      "i",
      {},
    ),
    [
      ["b", "@b"],
      ["d", "c/d"],
      ["a", "@a"],
      ["e", "e"],
      ["p:z", "@p:z"],
    ],
  );
});

test("a name takes as many steps as make it unique, and then an attribute keeps its @", async () => {
  assert.equal(await names('<i id="1"><id/><a><id/><x><n/></x></a><b><x><n/></x></b></i>'), "@id id a_id a_x_n b_x_n");
  assert.equal(await names("<i>own<text/><a_b/><a><b/></a><b/></i>"), "#text text a_b a_b_2 b");
});

test("the columns under a repeated element are lists that line up, however the record is read", async () => {
  const xml = '<i n="1"><t>1</t><t u="x">2</t><w/><w><v>3</v><f k="a">4</f><f k="b">5</f></w></i><i><t u="y">6</t></i>';
  const fields = Object.fromEntries(await find(xml));
  for (const [path, fastPath] of [
    ["i", true],
    ["i", false],
    ["i[t]", false],
  ]) {
    assert.deepEqual(
      [...records({ xmlString: `<r>${xml}</r>` }, path, { fields, fastPath })],
      [
        { n: "1", t: ["1", "2"], u: [null, "x"], v: [null, "3"], a: [null, "4"], b: [null, "5"] },
        { n: null, t: ["6"], u: ["y"], v: [], a: [], b: [] },
      ],
    );
  }
});

test("lists that cannot line up, and records of different names, each get one warning", async () => {
  const warningsOf = async (xml, path, given?) => {
    const reasons = [];
    await findFields([fileWith(`<r>${xml}</r>`)], path, { onWarning: ({ reason }) => reasons.push(reason) }, given);
    return reasons.join("\n");
  };
  assert.match(
    await warningsOf('<i><p n="1"><t u="a">1</t><t>2</t></p><p/></i>', "i"),
    /^[^\n]*: t, u\. .*pulltag tables"\.$/,
  );
  assert.match(await warningsOf("<a>1</a><b>2</b>", "/r/*"), /^[^\n]*such as a, b,.*name\(\)'\.$/);
  assert.equal(await warningsOf("<a>1</a><b>2</b>", "/r/*", [["kind", "name()"]]), "");
});

test("the fields that are given come first, and keep their names", async () => {
  assert.deepEqual(await findFields([fileWith('<i a="1" b="2"/>')], "i", {}, [["b", "file()"]]), [
    ["b", "file()"],
    ["a", "@a"],
    ["b_2", "@b"],
  ]);
});

test("key-value children become columns, and those without a key or with a repeated one are kept", async () => {
  const xml = `<i><d><f>0</f><f name="a" unit="m">1</f><f name="it's">2</f><f name="it's">3</f></d><t k="x" v="4"/><t k="y" v="5"/></i>`;
  const fields = Object.fromEntries(await find(xml));
  assert.equal(fields.a, "d/f[@name='a']");
  assert.deepEqual(
    [...records({ xmlString: xml }, "i", { fields })],
    [{ f: "0", a: "1", unit: "m", "it's": ["2", "3"], x: "4", y: "5" }],
  );
});

test("only the records that the path selects count", async () => {
  const xml = '<i a="1"><n>1</n></i><s><i b="2"><n>20</n><i c="3"/></i></s><j d="4"/>';
  assert.deepEqual(
    await Promise.all(["i", "s/i", "i[n > 5]", "i[@a]", "/r/i|j", "none"].map((path) => names(xml, path))),
    ["a n b c", "b n c", "b n c", "a n", "a n d", ""],
  );
});

test("more than 1,000 columns is an error, whether they are names or keys", async () => {
  const keys = (count) => `<i>${repeat(count, (n) => `<f name="k${n}">1</f>`)}</i>`;
  assert.equal((await find(keys(1000))).length, 1000);
  for (const xml of [keys(1001), repeat(1001, (n) => `<i a${n}="1"/>`), repeat(30_000, (n) => `<i><a${n}/></i>`)]) {
    await assert.rejects(find(xml), { code: "BAD_CALL", message: /more than 1,000 columns/ });
  }
});

test("warnings and errors in a file are left to the second pass, but a bad path is not", async () => {
  const files = [fileWith('<r><i a="&"/><i b='), join(folderWith(), "missing.xml"), fileWith('<i c="1"/>')];
  const onWarning = () => assert.fail("a warning was given");
  assert.deepEqual(await findFields(files, "i", { mode: "lenient", onWarning }), [
    ["a", "@a"],
    ["c", "@c"],
  ]);
  await assert.rejects(findFields(files, "i[", {}), { code: "BAD_PATH" });
});

test("standard input is refused", async () => {
  await assert.rejects(findFields(["-"], "i", {}), { code: "BAD_CALL", message: /twice.*standard input/ });
});

test("a named pipe is refused", { skip: process.platform === "win32" }, async () => {
  const pipe = join(folderWith(), "pipe");
  execFileSync("mkfifo", [pipe]);
  await assert.rejects(findFields([pipe], "i", {}), { code: "BAD_CALL", message: /twice.*pipe/ });
});

test("records that are too deep are refused", async () => {
  const file = fileWith(`${"<a>".repeat(10_000)}${"</a>".repeat(10_000)}`);
  await assert.rejects(findFields([file], "/a", { limits: { depth: Infinity } }), /more than 1,000 elements deep/);
});
