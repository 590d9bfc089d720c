import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records, XmlReader } from "../../lib/index.ts";
import { batchesOf, writeBatches } from "../../lib/output/batches.ts";
import { FORMATS } from "../../lib/output/formats.ts";
import { compileSelection } from "../../lib/parallel/selection.ts";
import { Parser } from "../../lib/parse/parser.ts";
import { PlainObjects } from "../../lib/records/plain-object.ts";
import { plainObjectsFor } from "../../lib/records/plain-options.ts";
import { RecordStream } from "../../lib/records/record-stream.ts";
import { TreeBuilder } from "../../lib/tree/builder.ts";
import { chunkSizes, documentBytes, plainDump, seeded } from "../support/documents.ts";
import { inChunks, outcomeOf } from "../support/reading.ts";

/** What `select` prints, with its warnings, its error and its count of guarded cells. */
async function printed(source, { path, fields, format, allowFormulas, offset = 0, plain, lists }, options) {
  const chunks = [];
  const counter = { guarded: 0 };
  const outcome = await outcomeOf((onWarning) => {
    const { query, shape } = compileSelection({ path, fields, options, output: { format, allowFormulas } });
    const stream = new RecordStream(new Parser(source, { ...options, onWarning }), { ...query, offset });
    const batches = batchesOf(stream, shape, plainObjectsFor({ plain, lists }, { onWarning }));
    return writeBatches(batches, shape, (data) => chunks.push(Buffer.from(data)), undefined, counter);
  });
  return { ...outcome, ...counter, text: Buffer.concat(chunks).toString() };
}

const one = (...values) => fc.constantFrom(...values);
const fieldPath = one(
  ...[".", "@id", "@p:k", "@__proto__", "a", "b", "p:c", "a/b", "a/@id", "名前", "../@id", "a[2]", "b[1]/@k"],
  ...["a[@k='x']", "a[@k='é']/b", "b[@k='']", "b[@id='2']"],
);
const field = fc.oneof(
  { weight: 8, arbitrary: fieldPath },
  { weight: 2, arbitrary: fieldPath.map((path) => [path]) },
  { weight: 1, arbitrary: one({ path: "a/@k", as: "number" }, { path: "b", trim: true }, ".//b") },
);
const fields = fc.dictionary(one("x", "y", "2", 'a "b"', "=z"), field, { minKeys: 1, maxKeys: 4 });
const path = one("item", "item", "a", "s/item[2]", "item[@id]", "/r/*", "item/b|p:c", "*:c", "item[a]");
const options = fc.record({ mode: one("normal", "normal", "lenient"), xmlns: one(true, true, false) });
const source = fc.oneof(plainDump, plainDump, documentBytes);
const sizes = fc.oneof(chunkSizes, one([100_000]));

for (const format of FORMATS) {
  test(`${format} that is copied from the input is what the JavaScript formatter writes, however the input is chunked`, async () => {
    const job = fc.record({
      path,
      fields: fc.option(fields, { nil: undefined, freq: 3 }),
      format: one(format),
      allowFormulas: one(false, false, true),
      offset: one(0, 0, 0, 1),
    });
    const property = fc.asyncProperty(source, sizes, job, options, async (bytes, sizes, job, options) => {
      assert.deepEqual(
        await printed(inChunks(bytes, sizes), job, { ...options, fastPath: true }),
        await printed(inChunks(bytes, sizes), job, { ...options, fastPath: false }),
      );
    });
    await fc.assert(property, seeded(200));
  });
}

const { branch } = fc.letrec((tie) => ({
  branch: fc
    .tuple(
      one("a", "a", "b", "p:c", "__proto__"),
      one("", "", "", ' k="&lt;\t"', ' xmlns="urn:d"', ' xmlns:p="urn:q" xml:lang="é"'),
      fc.array(
        fc.oneof(
          { maxDepth: 4 },
          one("", " ", "\n", "&#32;", "<!--c-->", "<![CDATA[ ]]>", "<![CDATA[]]>", '"é', "<![CDATA[&]]>", "<b/>"),
          tie("branch"),
          tie("branch"),
        ),
        { maxLength: 4 },
      ),
    )
    .map(([name, attributes, inner]) => `<${name}${attributes}>${inner.join("")}</${name}>`),
}));
// A record is copied only once its shapes have been seen twice, so each comes three times.
const forest = fc
  .array(branch, { maxLength: 4 })
  .map((all) => Buffer.from(`<r xmlns:p="urn:p">${all.join("").repeat(3)}</r>`));

test("plain objects that are copied from the input have the bytes and the warnings of the JavaScript formatter", async () => {
  const job = fc.record({
    path: fc.oneof(one("/r/*"), path),
    format: one("ndjson", "json"),
    plain: one(true),
    lists: fc.subarray(["a", "p:c", "__proto__"]),
    offset: one(0, 0, 0, 1),
  });
  const property = fc.asyncProperty(
    fc.oneof(forest, source),
    sizes,
    job,
    options,
    async (bytes, sizes, job, options) => {
      assert.deepEqual(
        await printed(inChunks(bytes, sizes), job, { ...options, fastPath: true }),
        await printed(inChunks(bytes, sizes), job, { ...options, fastPath: false }),
      );
    },
  );
  await fc.assert(property, seeded(500));
});

test("a plain object is built only while its shapes are new, or if it is too deep or has too many nodes", async (t) => {
  const made = t.mock.method(PlainObjects.prototype, "of");
  const deep = `<i>${"<a>".repeat(70)}${"</a>".repeat(70)}</i>`;
  for (const [record, count, built] of [
    ["<i><a>1</a><b/><a/></i>", 50, 2],
    [deep, 4, 4],
    [`<i>${"<a/> ".repeat(50_000)}</i>`, 3, 3],
  ]) {
    const both = [Buffer.from(`<r>${record.repeat(count)}</r>`), { path: "i", plain: true }];
    const expected = await printed(...both, { fastPath: false });
    made.mock.resetCalls();
    assert.deepEqual(await printed(...both, { fastPath: true }), expected);
    assert.equal(made.mock.callCount(), built);
  }
});

test("records with fields are the same both ways, also while another document is read in between", async () => {
  const property = fc.asyncProperty(source, sizes, path, fields, async (bytes, sizes, path, fields) => {
    const read = async (fastPath) => {
      const rows = [];
      const as = (text) => [...new XmlReader({ xmlString: "<o>é&amp;</o>" }, { fastPath })][1].value + text;
      const all = { first: { path: "a", as }, ...fields };
      const outcome = await outcomeOf(async (onWarning) => {
        for await (const row of records(inChunks(bytes, sizes), path, { fields: all, fastPath, onWarning }))
          rows.push(row);
      });
      return { rows, ...outcome };
    };
    assert.deepEqual(await read(true), await read(false));
  });
  await fc.assert(property, seeded(200));
});

test("records that straddle pieces are copied too, and one too large for a piece is built", async (t) => {
  const built = t.mock.method(TreeBuilder.prototype, "close");
  const record = (text) => `<i xmlns="urn:i" p:k="é"><t>${text}</t></i>\r\n`;
  const bytes = Buffer.from(
    `<r xmlns:p="urn:p">${record("a&amp;b ".repeat(900)).repeat(100)}${record("x".repeat(600_000))}</r>`,
  );
  for (const format of ["ndjson", "xml"]) {
    const plain = await printed(bytes, { path: "i", format }, { fastPath: false });
    built.mock.resetCalls();
    assert.deepEqual(await printed(bytes, { path: "i", format }, { fastPath: true }), plain);
    assert.equal(built.mock.callCount(), 2);
  }
});

test("output stays right when names, prefixes and inherited values overflow their tables", async () => {
  const groups = Array.from(
    { length: 6000 },
    (_, n) => `<g id="${n}" xmlns:p${n}="u"><i><p${n}:n${n}>${n}</p${n}:n${n}></i></g>`,
  );
  const bytes = Buffer.from(`<r>${groups.join("")}</r>`);
  for (const job of [
    { format: "ndjson" },
    { plain: true, lists: ["p5000:n5000"] },
    { format: "xml" },
    { format: "csv", fields: { g: "../@id", t: "." } },
  ]) {
    const both = [true, false].map((fastPath) => printed(bytes, { path: "i", ...job }, { fastPath }));
    assert.deepEqual(...(await Promise.all(both)));
  }
});
