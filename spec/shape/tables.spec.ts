import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { Splitter } from "../../lib/output/tables/splitter.ts";
import { tablesOf } from "../../lib/output/tables/table-plan.ts";
import { Parser } from "../../lib/parse/parser.ts";
import { drainAsync } from "../../lib/parse/pull.ts";
import { parseXPath } from "../../lib/path/grammar.ts";
import { parseSchema } from "../../lib/shape/table-schema.ts";
import { TableSurvey } from "../../lib/shape/table-survey.ts";
import { schemaOf } from "../../lib/shape/tables.ts";
import { compileXPath } from "../../lib/tree/xpath.ts";
import { chunkSizes, seeded } from "../support/documents.ts";
import { inChunks } from "../support/reading.ts";
import { slow } from "../support/world.ts";

const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");
const parserOf = (xml, sizes = [1 << 16]) => new Parser(inChunks(Buffer.from(xml), sizes));

async function schemaFor(documents, { isolates = false, sizes } = {}) {
  const survey = new TableSurvey(isolates);
  for (const xml of documents) await survey.read(parserOf(xml, sizes));
  return schemaOf(survey.document, false);
}

/** Each table as its name and its columns, with the types that are not text. */
async function layoutOf(xml) {
  const columnOf = ({ name, type }) => (type === "text" ? name : `${name}:${type}`);
  const { tables } = await schemaFor([xml]);
  return tables
    .map(
      ({ name, hasPath, columns }) => `${name}(${[...(hasPath ? ["_path"] : []), ...columns.map(columnOf)].join(" ")})`,
    )
    .join(" ");
}

for (const [rule, xml, layout] of [
  [
    "what does not repeat gives columns",
    '<r a="x"><h><t>T</t></h><i n="1"/><i n="2"><x>2.5</x></i></r>',
    "r(a t) i(n:integer x:number)",
  ],
  ["similar elements share a table at any depth", '<r><u n="a"/><u n="b"/><g><u n="c"/></g></r>', "r() u(_path n)"],
  ["elements that only share a name do not", '<r><u n="a"/><u n="b"/><g><u z="c"/></g></r>', "r(z) u(n)"],
  ["text that does not repeat stays a column", "<r><t>a</t><g><t>b</t><t>c</t></g></r>", "r(t) t(text)"],
  ["a root shares with the elements in it", '<s n="a"><s n="b"/></s>', "s(n)"],
  [
    "keys become columns",
    '<r><f name="id">1</f><f name="a b" u="m">x</f><g k="p" v="1"/><g k="q" v="z"/></r>',
    "r(id:integer a_b u p:integer q)",
  ],
  ["a key that repeats makes rows", '<r><f name="a">1</f><f name="a">2</f></r>', "r() f(text:integer name)"],
  ["a key without a value makes rows", '<r><g k="p" v="1"/><g k="q"/></r>', "r() g(k v:integer)"],
  ["more than 100 keys make rows", `<r>${repeat(101, (n) => `<f name="k${n}">x</f>`)}</r>`, "r() f(text name)"],
  ["what follows each key is a row", "<d><k>a</k><s>x</s><k>b</k><yes/></d>", "d() k(text) s(text) yes()"],
  [
    "the leaves of many tables share one",
    `<x>${repeat(21, (n) => `<f${n}>1</f${n}>`.repeat(2))}</x>`,
    "x() x_value(_path text:integer)",
  ],
  [
    "the leaves of many columns share one",
    `<x>${repeat(1001, (n) => `<f${n}>a</f${n}>`)}</x>`,
    "x() x_value(_path text)",
  ],
  [
    "so do other children of many columns",
    `<x>${repeat(600, (n) => `<f${n}><a>a</a><b>b</b></f${n}>`)}</x>`,
    "x() x_value(_path a b)",
  ],
  ["prose is not taken apart", '<r><p id="a">x <i>y</i> <i>z</i></p><p>w</p></r>', "r() p(text text_xml:xml id)"],
  ["stray text has a column", "<r><g>x<a>b</a></g><g><a>b</a></g></r>", "r() g(text a)"],
  ["an empty marker is a flag", "<r><gone/><space> </space></r>", "r(gone:flag space)"],
  [
    "nil counts by its namespace",
    '<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsi="u"><a i:nil="true">x</a><b xsi:nil="true"/></r>',
    "r(a xsi_nil:boolean)",
  ],
  [
    "a value in parts is one value",
    "<r><n> 1<!--c-->2<![CDATA[3]]> </n><m>1<!--c--> <!--c-->2</m></r>",
    "r(n:integer m)",
  ],
  [
    "names are safe and unique",
    '<con _id="x" A="x" a="x"><sqlite_x/><sqlite_x/><_schema/><_schema/></con>',
    "_con(_id_2 A a_2) _sqlite_x() _schema_2()",
  ],
  ["a number does not make a name reserved", "<r><sqlite/><sqlite/><SQLite/><SQLite/></r>", "r() sqlite() _SQLite_2()"],
]) {
  test(`tables: ${rule}`, async () => assert.equal(await layoutOf(xml), layout));
}

test("too many paths, tables or columns are refused", async () => {
  for (const [xml, message] of [
    [`<r>${repeat(100_001, (n) => `<a${n}/>`)}</r>`, /100,000 different paths/],
    [`<r>${repeat(1001, (n) => `<a${n}><b/></a${n}>`.repeat(2))}</r>`, /1000 tables/],
    [`<r ${repeat(2000, (n) => `a${n}="1" `)}/>`, /1996 columns/],
  ])
    await assert.rejects(schemaFor([xml]), { code: "LIMIT", message });
});

test("a document of any depth has tables, whether or not it is surveyed apart", slow, async () => {
  const xml = `${"<a>".repeat(20_000)}${"</a>".repeat(20_000)}`;
  for (const isolates of [false, true]) {
    const survey = new TableSurvey(isolates);
    await survey.read(new Parser(inChunks(Buffer.from(xml), [1 << 16]), { limits: { depth: Infinity } }));
    assert.deepEqual(
      schemaOf(survey.document, false).tables.map(({ select }) => select),
      ["/a//a | /a"],
    );
  }
});

test("documents that are surveyed apart do not add up more keys than can be columns", async () => {
  const survey = new TableSurvey(true);
  for (const letter of "abc")
    await survey.read(parserOf(`<r>${repeat(60, (n) => `<f name="${letter}${n}">x</f>`)}</r>`));
  assert.equal(survey.document.children.get("r").children.get("f").byKey, undefined);
});

const one = (...values) => fc.constantFrom(...values);
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      one("a", "a", "b", "c", "A", "p:d"),
      one("", "", ' name="x"', ' name="y" v="1"', ` name="'&quot;"`, ' id="7"', ' id="z" v=" 2 "'),
      fc.oneof(
        { maxDepth: 4 },
        fc.array(one("1", "t", " ", "2024-01-01", "<!--c-->", "<![CDATA[<]]>"), { maxLength: 2 }),
        fc.array(tie("element"), { maxLength: 4 }),
        fc.array(fc.oneof({ weight: 6, arbitrary: tie("element") }, { weight: 1, arbitrary: one("\n", "s") }), {
          maxLength: 4,
        }),
      ),
    )
    .map(([name, attributes, content]) => `<${name}${attributes}>${content.join("")}</${name}>`),
}));
const documents = fc.array(element, { minLength: 1, maxLength: 5 }).map((all) => `<a xmlns:p="u">${all.join("")}</a>`);

const evaluate = (path, node) => compileXPath(parseXPath(path), path, {})(node);
const hasText = ({ content }) => content.some((part) => typeof part === "string" && part.trim() !== "");

/** What XPath says that a cell has. The values that it accounts for are removed from `unseen`. */
function expectedCell({ path, type }, row, unseen) {
  const found = evaluate(path, row);
  if (found.length === 0) return null;
  const [first] = found;
  const owner = first.owner ?? first;
  if (path.includes("[@name=")) unseen.get(owner).delete("name");
  if (type === "xml") {
    for (const inner of evaluate("descendant-or-self::*[*]|.//*", first)) unseen.get(inner).clear();
    return first.children.length > 0 ? String(first) : null;
  }
  unseen.get(owner).delete(first.type === "attribute" ? first.name : "#text");
  if (first.type === "text") return found.map(({ value }) => (value.trim() ? value : "")).join("") || null;
  assert.equal(found.length, 1);
  const text = first.value ?? first.text;
  return type === "flag" ? "true" : type !== "text" && text.trim() === "" ? null : text;
}

test("every value of any document is in the tables, in the row that it belongs to", async () => {
  const property = fc.asyncProperty(documents, chunkSizes, async (xml, sizes) => {
    const schema = parseSchema(JSON.stringify(await schemaFor([xml], { sizes })), "schema");
    const tables = tablesOf(schema);
    const written = tables.map(() => []);
    const splitter = new Splitter(tables, {
      add: ({ number }, cells) => written[number].push(Array.from(cells, (cell) => cell ?? null)),
    });
    await drainAsync(splitter.pullOf(parserOf(xml, sizes)));

    const [root] = records({ xmlString: xml }, "/*");
    const all = evaluate("//*", root);
    const namesIn = (one) => [...one.listAttributes().map(({ name }) => name), ...(hasText(one) ? ["#text"] : [])];
    const unseen = new Map(all.map((one) => [one, new Set(namesIn(one))]));
    const selected = schema.tables.map(({ select }) => evaluate(select, root));
    const rows = all.filter((one) => selected.flat().includes(one));
    assert.equal(rows.length, selected.flat().length);
    for (const [at, { parentAt, fileAt, pathAt, schema: table }] of tables.entries()) {
      const paths = new Set();
      const expected = selected[at].map((row) => {
        let [parent, path] = [row.parent, row.name];
        for (; parent && !rows.includes(parent); parent = parent.parent) path = `${parent.name}/${path}`;
        paths.add(path);
        return [
          rows.indexOf(row) + 1,
          ...(parentAt < 0 ? [] : [rows.indexOf(parent) + 1 || null]),
          ...(fileAt < 0 ? [] : [parent ? null : splitter.parser.document.sourceName]),
          ...(pathAt < 0 ? [] : [path]),
          ...table.columns.map((column) => expectedCell(column, row, unseen)),
        ];
      });
      assert.deepEqual([written[at].sort(([a], [b]) => a - b), table.hasPath], [expected, paths.size > 1]);
    }
    assert.deepEqual([[...unseen.values()].flatMap((names) => [...names]), [...splitter.uncovered]], [[], []]);
  });
  await fc.assert(property, seeded(400));
});

test("documents that are surveyed apart have the same tables as documents that are surveyed together", async () => {
  const property = fc.asyncProperty(fc.array(documents, { minLength: 2, maxLength: 3 }), async (all) =>
    assert.deepEqual(await schemaFor(all, { isolates: true }), await schemaFor(all)),
  );
  await fc.assert(property, seeded(150));
});
