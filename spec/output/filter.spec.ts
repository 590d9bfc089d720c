import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { filterDocument } from "../../lib/output/filter/filter.ts";
import { NEXT_FILE } from "../../lib/output/filter/parts.ts";
import { chunkSizes, seeded, soundDocument } from "../support/documents.ts";
import { collect, inChunks } from "../support/reading.ts";

async function filesOf(xml, path, options = {}, sizes = [1 << 16]) {
  const files = [[]];
  for await (const bytes of filterDocument(inChunks(Buffer.from(xml), sizes), path, options)) {
    if (bytes === NEXT_FILE) files.push([]);
    else files.at(-1).push(Buffer.from(bytes));
  }
  return files.map((file) => Buffer.concat(file).toString());
}

/** The output, which must be the same with and without the fast path, and for small and large chunks. */
async function filtered(xml, path, options = {}, sizes = [3]) {
  const files = await filesOf(xml, path, options);
  assert.deepEqual(await filesOf(xml, path, options, sizes), files);
  assert.deepEqual(await filesOf(xml, path, { ...options, fastPath: false }, sizes), files);
  return files;
}

const recordsIn = async (xml, path) => (await collect(records(inChunks(xml, [1 << 16]), path))).map(String);
const withoutMarkupEntity = soundDocument.map((xml) => xml.replaceAll("&marked;", "&plain;"));
// No test here reads an element that the same path may leave out.
const path = fc.constantFrom(
  "a",
  "item[@id]",
  "a[@k]|b[not(@k)]",
  "/r/*[@id]",
  "a[b]",
  "b[a or @t]",
  "*[@k]/a",
  "a[count(item) > 0]",
);

test("a path that keeps everything outputs the input's bytes, however the input is chunked", async () => {
  const keeping = fc.constantFrom("a", "/*", "/r/*", "none", "b[. = .]", "item[not(none)]");
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom("", "\ufeff"),
      soundDocument,
      keeping,
      chunkSizes,
      async (mark, xml, all, sizes) => {
        assert.deepEqual(await filtered(mark + xml, all, {}, sizes), [mark + xml]);
      },
    ),
    seeded(300),
  );
});

test("the output is well formed, and has the same records as the input", async () => {
  await fc.assert(
    fc.asyncProperty(withoutMarkupEntity, path, chunkSizes, async (xml, one, sizes) => {
      const expected = await recordsIn(xml, one);
      const [output] = await filtered(xml, one, {}, sizes);
      assert.deepEqual(await recordsIn(output, one), expected);
      const parts = await filtered(xml, one, { perFile: 1 }, sizes);
      const found = await Promise.all(parts.map((part) => recordsIn(part, one)));
      assert.deepEqual(found.flat(), expected);
      assert.equal(parts.length, Math.max(1, expected.length));
      const [rest] = await filtered(xml, one, { drop: true }, sizes);
      assert.deepEqual(await recordsIn(rest, one), []);
    }),
    seeded(200),
  );
});

for (const [title, xml, one, expected, options] of [
  [
    "whitespace goes with the element after it",
    "<r>\r\n <é/>\r\n <é k=''/>\r\n</r>",
    "é[@k]",
    "<r>\r\n <é k=''/>\r\n</r>",
  ],
  ["the space at the end of a text stays", "<r>x > <a/>y</r>", "a[@k]", "<r>x > y</r>"],
  [
    "an element that contains a match is kept, and is filtered",
    "<r><s><s/><s k=''/></s><s/></r>",
    "s[@k]",
    "<r><s><s k=''/></s></r>",
  ],
  ["a match stays whole", "<r><s k=''><s/></s></r>", "s[@k]", "<r><s k=''><s/></s></r>"],
  ["a position is a test", "<r><a>1</a><a>2</a><a>3</a></r>", "a[2]", "<r><a>2</a></r>"],
  ["the root stays if it fails", "<r><a/></r>", "r[@k]", "<r><a/></r>"],
  ["the root stays if it is dropped", "<a><a/><b/></a>", "a", "<a><b/></a>", { drop: true }],
  ["texts do not join into the end of a CDATA section", "<r>]]<a/>>]<a/>]></r>", "a[@k]", "<r>]]&gt;]]&gt;</r>"],
  [
    "a test may look back",
    "<r><p><n>0</n><v/></p><p><n>1</n><v/></p></r>",
    "p[n=0]/v",
    "<r><p><n>0</n><v/></p><p><n>1</n></p></r>",
  ],
]) {
  test(title, async () => assert.deepEqual(await filtered(xml, one, options), [expected]));
}

test("other encodings become UTF-8, and the declaration says so", async () => {
  const xml = (name, more) => `<?xml version='1.0' encoding='${name}'?>\r\n<r>é${more}<a k="ü"/></r>`;
  for (const bytes of [
    Buffer.from(xml("ISO-8859-1", "<a/>"), "latin1"),
    Buffer.from(`\ufeff${xml("UTF-16", "<a/>")}`, "utf16le"),
  ])
    assert.deepEqual(await filtered(bytes, "a[@k]"), [xml("UTF-8", "")]);
});

test("bad bytes are an error", async () => {
  await assert.rejects(filesOf(Buffer.from("<r><a/>\xff</r>", "latin1"), "a[@k]"), { code: "BAD_BYTES" });
});

test("an element from an entity can be kept, or removed with its parent, but not removed alone", async () => {
  const xml = (body) => `<!DOCTYPE r [<!ENTITY e "<a/>">]><r>${body}</r>`;
  assert.deepEqual(await filtered(xml("&e;"), "a"), [xml("&e;")]);
  assert.deepEqual(await filtered(xml("<a>&e;</a>"), "a[@k]"), [xml("")]);
  for (const [body, one, options] of [
    ["&e;", "a[@k]"],
    ["<a>&e;<a k=''/></a>", "a[@k]"],
    ["&e;", "a", { drop: true }],
    ["&e;", "a", { perFile: 1 }],
  ])
    await assert.rejects(filesOf(xml(body), one, options), { code: "BAD_ENTITY", message: /<a> comes from an entity/ });
});

test("only buffered content counts against limits.record", async () => {
  const xml = `<r><a>${"<b>text</b>".repeat(20_000)}</a></r>`;
  const limits = { record: 1000 };
  await assert.rejects(filesOf(xml, "a[@k]", { limits }), { code: "LIMIT" });
  assert.deepEqual(await filesOf(xml, "/r/a[@k]", { limits }), ["<r></r>"]);
  assert.deepEqual(await filesOf(xml, "a", { limits, drop: true }), ["<r></r>"]);
  assert.deepEqual(await filesOf(xml, "a", { limits }), [xml]);
});

test("each part repeats the headers of its own records' ancestors", async () => {
  const xml = "<!--c--><r><h/><p><t>1</t><v/><v/><v/><z/></p><p><t>2</t><v/></p><p><t>3</t><v/></p><end/></r>";
  assert.deepEqual(await filtered(xml, "v", { perFile: 2 }), [
    "<!--c--><r><h/><p><t>1</t><v/><v/></p></r>",
    "<!--c--><r><h/><p><t>1</t><v/><z/></p><p><t>2</t><v/></p></r>",
    "<!--c--><r><h/><p><t>3</t><v/></p><end/></r>",
  ]);
});

test("a header of more than 1 MiB is written once, with a warning", async () => {
  const long = `<h>${`<i>${"x".repeat(1000)}</i>`.repeat(1500)}</h>`;
  const xml = `<r><t/><p>${long}<v/><v/></p>${long}</r>`;
  const warnings = [];
  const parts = await filtered(xml, "v", { perFile: 1, onWarning: ({ reason }) => warnings.push(reason) }, [5000]);
  assert.deepEqual(
    parts.map((part) => part.replace(long, "LONG")),
    ["<r><t/><p>LONG<v/></p></r>", "<r><t/><p><v/></p>LONG</r>"],
  );
  assert.match(warnings[0], /<p> has more than 1 MiB/);
});

test("output is released while every chunk ends inside an element that is being tested", async () => {
  const record = (n) => `<a><?pi?><k>${n % 2}</k><t>text</t></a>`;
  let pulled = 0;
  async function* chunks() {
    yield "<r><a>";
    for (; pulled < 200; pulled++) yield `${record(pulled).slice(3)}<a>`;
    yield "</a></r>";
  }
  let written = 0;
  for await (const bytes of filterDocument(chunks(), "a[k = 1]")) {
    written += bytes.length;
    assert.ok(written >= (Math.floor(pulled / 2) - 1) * record(1).length, `after ${pulled} records`);
  }
  assert.equal(written, "<r></r>".length + 100 * record(1).length);
});
