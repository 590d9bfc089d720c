import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { batchesOf, writeBatches } from "../../lib/output/batches.ts";
import { compileSelection } from "../../lib/parallel/selection.ts";
import { Parser } from "../../lib/parse/parser.ts";
import { RecordStream } from "../../lib/records/record-stream.ts";
import { TapeNavigator } from "../../lib/records/tape/navigator.ts";
import { Recorder } from "../../lib/records/tape/recorder.ts";
import { TreeBuilder } from "../../lib/tree/builder.ts";
import { chunkSizes, seeded } from "../support/documents.ts";
import { expectedRows } from "../support/field-oracle.ts";
import { collect, faultOf, inChunks } from "../support/reading.ts";

const one = (...values) => fc.constantFrom(...values);

const attributes = fc
  .tuple(
    one("", "", ' k="x"', ' k="y"', ' k="2"', ' k="1"', ' k=" x  y "', ' k="&#120;"', ' k="é,&quot;"'),
    one("", "", ' n="1"', ' n=" 25 "', ' n="-3.5"', ' n=""'),
    one("", "", "", "", ' id="q"', ' p:k="z"', ' xml:lang="nl"', ' xmlns:p="urn:other"', ' xmlns="urn:p"'),
  )
  .map((parts) => parts.join(""));
const leaf = fc.oneof(
  {
    weight: 9,
    arbitrary: one("t", " ", "\n", "7", "水&amp;", "=1", "<!--c-->", "<![CDATA[<]]>", "<![CDATA[]]>", "<b/>"),
  },
  { weight: 1, arbitrary: one("&text;", "&markup;", "<?pi x?>") },
);
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      one("a", "a", "b", "b", "p:c", "i"),
      attributes,
      fc.array(fc.oneof({ maxDepth: 4 }, leaf, tie("element"), tie("element")), { maxLength: 4 }),
    )
    .map(([name, own, inner]) =>
      inner.length > 0 ? `<${name}${own}>${inner.join("")}</${name}>` : `<${name}${own}/>`,
    ),
}));
const record = fc.tuple(attributes, fc.array(fc.oneof(leaf, element, element), { maxLength: 5 }));
const group = fc
  .tuple(attributes, fc.array(record, { minLength: 1, maxLength: 3 }))
  .map(
    ([own, all]) =>
      `<g${own}><h k="v">head<u/>er</h>${all.map(([more, inner]) => `<i${more}>${inner.join("")}</i>`).join("\n")}</g>`,
  );
const rules = fc.subarray([
  '<!ATTLIST i k CDATA "d&amp;é">',
  '<!ATTLIST a k NMTOKENS "x" n CDATA "4">',
  '<!ATTLIST b xml:lang CDATA "en" p:k CDATA "">',
  '<!ATTLIST p:c xmlns:p CDATA "urn:fixed">',
  '<!ATTLIST g n CDATA "9">',
]);
const documents = fc
  .tuple(rules, fc.array(group, { minLength: 1, maxLength: 3 }))
  .map(
    ([declared, groups]) =>
      `<!DOCTYPE r [<!ENTITY text "e"><!ENTITY markup "<a k='x'>m</a>">${declared.join("")}]><r xmlns:p="urn:p" k="top">${groups.join("")}</r>`,
  );

const ELEMENTS = [
  ...[
    ".",
    "a",
    "b",
    "p:c",
    "*",
    "*:c",
    "q:*",
    "a/b",
    ".//a",
    ".//a//b",
    ".//a/b",
    "a|b",
    ".//b|a/b",
    "a[2]",
    ".//b[1]",
  ],
  ...["a[@k='x']", "a[@k='x y']", "*[not(@k)]", "a[@n > 1][1]", "a[b]", ".//a[b/@k='x']/b", "a[. = 't']", "a[last()]"],
  ...[
    "*[position() > 1]",
    "a/following-sibling::*",
    "a/preceding-sibling::*[1]",
    ".//b/..",
    "(a|b)[2]",
    "*[lang('nl')]",
  ],
];
const INSIDE = [
  ...[
    "@k",
    "@*",
    "@n|@k",
    "@*:k",
    "@q:k",
    "a/@k",
    ".//@k",
    ".//a/@*|.//a",
    "text()",
    "a/text()",
    ".//node()",
    ".//comment()",
  ],
  ...["count(.//a)", "name()", "namespace-uri(*)", "concat(@k, '/', a)", "normalize-space()", "count(namespace::*)"],
];
const OUTSIDE = [
  ...[
    "../@k",
    "ancestor::*/@k",
    "ancestor::g/@*",
    "ancestor::g/h",
    "ancestor-or-self::*/@n",
    "concat(../@k, a)",
    "name(..)",
  ],
  ...[
    "preceding-sibling::*[1]/@k",
    "preceding-sibling::i[2]/a",
    "count(preceding-sibling::*)",
    "preceding-sibling::i/@k",
  ],
  ...[
    "../@k|../@*",
    "a|../@k|@k",
    "ancestor::g/h/@k|ancestor::g/h|b",
    "ancestor::g/h/node()|@k",
    "sum(preceding-sibling::*/@n[. != ''])",
  ],
];
const NUMBERS = ["@n", "a/@n", ".//@n", "count(*)"];

const listed = (arbitrary) => fc.tuple(arbitrary, fc.boolean()).map(([field, isList]) => (isList ? [field] : field));
const fieldsOf = (field) =>
  fc.dictionary(one("x", "y", "z", "w"), field, { minKeys: 1, maxKeys: 4, noNullPrototype: true });
const simple = (...more) =>
  listed(
    fc.oneof(
      one(...ELEMENTS, ...INSIDE, ...more),
      one(...ELEMENTS.slice(0, 18), "@k", "a/@k"),
      fc.record({ path: one(...NUMBERS), as: one("number") }),
      fc.record({ path: one(...ELEMENTS), as: one("xml") }),
      fc.record({ path: one(...ELEMENTS), trim: one(true) }),
    ),
  );
const inner = fieldsOf(simple("../@k", "ancestor::g/@k", "ancestor::*/@k"));
const fields = fieldsOf(
  fc.oneof(
    { weight: 4, arbitrary: simple(...OUTSIDE, ...OUTSIDE) },
    { weight: 1, arbitrary: listed(fc.record({ path: one(...ELEMENTS), fields: inner })) },
    {
      weight: 1,
      arbitrary: fc.record({ path: one(...ELEMENTS), key: one("@k", "name()"), value: one(".", "@n", "b") }),
    },
  ),
);
const paths = one("i", "i", "i", "g/i", "i[@k]", "i[a]", "i[count(*) > 1]", "i[.//b/@k = 'x']");
const namespaces = { q: "urn:p" };

async function printed(source, path, fields, format, options) {
  const { query, shape } = compileSelection({ path, fields, options, output: { format } });
  const chunks = [];
  await writeBatches(batchesOf(new RecordStream(new Parser(source, options), query), shape), shape, (data) =>
    chunks.push(Buffer.from(data)),
  );
  return Buffer.concat(chunks).toString();
}

test("any fields have the values that XPath gives in the whole document, however the input is read", async () => {
  const property = fc.asyncProperty(documents, paths, fields, chunkSizes, async (xml, path, fields, sizes) => {
    const expected = expectedRows(xml, path, { fields, namespaces });
    const lines = expected.map((row) => `${JSON.stringify(row)}\n`).join("");
    for (const [fastPath, cuts] of [
      [true, [100_000]],
      [true, sizes],
      [false, sizes],
    ]) {
      const source = () => inChunks(Buffer.from(xml), cuts);
      assert.deepEqual(await collect(records(source(), path, { fields, namespaces, fastPath })), expected);
      assert.equal(await printed(source(), path, fields, "ndjson", { namespaces, fastPath }), lines);
    }
  });
  await fc.assert(property, seeded(400));
});

test("a list or object in CSV and TSV is its JSON, escaped as one cell", async () => {
  const source = { xmlString: '<r><i><t>a"b</t><t>\t\\</t><n>1</n></i><i/></r>' };
  const fields = { t: ["t"], n: [{ path: "n", as: "number" }], o: { path: "n", fields: { v: "." } } };
  for (const fastPath of [true, false]) {
    assert.equal(
      await printed(source, "i", fields, "csv", { fastPath }),
      't,n,o\n"[""a\\""b"",""\\t\\\\""]",[1],"{""v"":""1""}"\n[],[],\n',
    );
    assert.equal(
      await printed(source, "i", fields, "tsv", { fastPath }),
      't\tn\to\n["a\\\\"b","\\\\t\\\\\\\\"]\t[1]\t{"v":"1"}\n[]\t[]\t\n',
    );
  }
});

test("no kind of field, and no default, takes a record off the scanner's tape", async (t) => {
  const [recorded, built] = [t.mock.method(Recorder.prototype, "start"), t.mock.method(TreeBuilder.prototype, "add")];
  const xmlString = `<!DOCTYPE r [<!ATTLIST a k (x|y) "x" xml:lang CDATA "en">]><r>${"<i><a>1</a><a k='y'/></i>".repeat(3)}</r>`;
  const fields = {
    count: "count(a)",
    nested: [{ path: "a", fields: { k: "@k", n: { path: ".", as: "number" } } }],
    keyed: { path: ".//a[lang('en')]", key: "@k" },
    earlier: "preceding-sibling::i[1]/a",
  };
  const rows = [...records({ xmlString }, "i[a/@k = 'x']", { fields, fastPath: true })];
  assert.deepEqual(rows[2], {
    count: "2",
    nested: [
      { k: "x", n: 1 },
      { k: "y", n: null },
    ],
    keyed: { x: "1", y: "" },
    earlier: "1",
  });
  assert.deepEqual([recorded.mock.callCount(), built.mock.callCount()], [0, 0]);
});

test("only what the fields read of a record counts against limits.record", () => {
  const xmlString = `<r>${`<i long="${"x".repeat(200)}"><t>${"y".repeat(200)}</t></i>`.repeat(500)}<i n="5"><u k="1">z</u></i></r>`;
  const read = (field) => [...records({ xmlString }, "r", { fields: { field }, limits: { record: 1000 } })][0].field;
  assert.deepEqual(
    ["i/u", ".//u/@k", "i[501]/@n", "i[u]/@n", "i/v|i/u", [{ path: "i/u", fields: { k: "@k" } }], "name()"].map(read),
    ["z", "1", "5", "5", "z", [{ k: "1" }], "r"],
  );
  for (const field of [".", ["i/@long"], "count(i)"]) assert.throws(() => read(field), { code: "LIMIT" });
});

test("a sum of earlier siblings keeps only its total", () => {
  const xmlString = `<r>${'<s k="2"/>'.repeat(3000)}</r>`;
  const rows = [
    ...records({ xmlString }, "s", { fields: { sum: "sum(preceding-sibling::s/@k)" }, limits: { record: 500 } }),
  ];
  assert.deepEqual([rows[0], rows[2999]], [{ sum: "0" }, { sum: "5998" }]);
});

test("a number that would lose digits before its point is refused, unless it has an exponent", async () => {
  const read = (text) =>
    [...records({ xmlString: `<r>\n<i>${text}</i></r>` }, "r", { fields: { n: { path: "i", as: "number" } } })][0].n;
  assert.deepEqual(
    ["6.02e23", "9007199254740991.0", "0.1234567890123456789"].map(read),
    [6.02e23, 9007199254740991, 0.12345678901234568],
  );
  for (const text of [
    "9007199254740993",
    "9007199254740993.0",
    "-12345678901234567.89",
    "+9007199254740993.",
    "1e999",
  ]) {
    const { code, line, column } = await faultOf(() => read(text));
    assert.deepEqual([code, line, column], ["BAD_VALUE", 2, 1], text);
  }
});

test("a namespace declaration can be read and tested by name, wherever a path starts and ends", () => {
  const xmlString = '<r xmlns:q="top"><i><a n="1">x</a><a n="2" xmlns="u">y</a></i></r>';
  const fields = {
    above: "../@xmlns:q",
    anywhere: "//a/@xmlns",
    absolute: "/i/a[@xmlns]/@n",
    text: "a[@xmlns = 'u']/text()",
    besideText: "a[@xmlns and text()]/@n",
    beforeText: "/i[a[@xmlns]/text() = 'y']/a",
  };
  for (const fastPath of [true, false]) {
    assert.deepEqual(
      [...records({ xmlString }, "i", { fields, fastPath })],
      [{ above: "top", anywhere: "u", absolute: "2", text: "y", besideText: "2", beforeText: "x" }],
    );
  }
});

test("a nested field that leaves its element does not search a large record once for each element", (context) => {
  const named = context.mock.method(TapeNavigator.prototype, "name");
  const xmlString = `<r><i><t>title</t>${"<a><b>2</b></a>".repeat(300)}</i></r>`;
  const fields = { all: [{ path: "a", fields: { title: "../t", first: "//b" } }] };
  for (const fastPath of [true, false]) {
    const [{ all }] = records({ xmlString }, "i", { fields, fastPath });
    assert.deepEqual(all, Array(300).fill({ title: "title", first: "2" }));
  }
  assert.ok(named.mock.callCount() < 10_000, `${named.mock.callCount()} names were read`);
});

test("steps can test prefixes, attributes in a namespace and languages", () => {
  const xmlString = '<r xmlns:p="urn:p"><i xml:lang="nl"><a k="1">a</a><p:b>b</p:b><c p:k="1">c</c></i></r>';
  const fields = { prefix: "p:*", attribute: "*[@q:k]", language: "lang('nl')", below: "count(*[lang('nl')])" };
  for (const fastPath of [true, false]) {
    assert.deepEqual(
      [...records({ xmlString }, "i", { fields, namespaces, fastPath })],
      [{ prefix: "b", attribute: "c", language: "true", below: "3" }],
    );
  }
});

test("an earlier sibling that spans two chunks is not built as a tree", async (t) => {
  const built = t.mock.method(TreeBuilder.prototype, "add");
  const record = (n) => `<i><a>${n}</a>${"<b/>".repeat(50)}</i>`;
  const bytes = Buffer.from(`<r>${Array.from({ length: 100 }, (_, n) => record(n)).join("")}</r>`);
  const options = { fields: { earlier: "preceding-sibling::i[1]/a" }, fastPath: true };
  const rows = await collect(records(inChunks(bytes, [1000]), "i", options));
  assert.deepEqual(
    rows.map(({ earlier }) => earlier),
    [null, ...Array.from({ length: 99 }, (_, n) => String(n))],
  );
  assert.equal(built.mock.callCount(), 0);
});

test("a field that looks back holds no complete record back when the stream stalls", async () => {
  const fields = { id: "@id", earlier: "preceding-sibling::i[1]/@id" };
  for (const [path, xml] of [
    ["i[@id]", '<r><i id="1"/><i><i id="2"/>'],
    ["i", '<r><g><i id="1"/></g><g/><g><i id="2"/>'],
    ["i[1]", '<r><i id="1"/><i><i id="2"/>'],
  ]) {
    const ids = [];
    async function* stalling() {
      yield Buffer.from(xml);
      assert.deepEqual(ids, ["1", "2"], path);
    }
    await assert.rejects(
      async () => {
        for await (const { id } of records(stalling(), path, { fields })) ids.push(id);
      },
      ({ code }) => code !== "IO",
    );
    assert.deepEqual(ids, ["1", "2"], path);
  }
});
