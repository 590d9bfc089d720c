import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as tick } from "node:timers/promises";
import fc from "fast-check";
import {
  children,
  each,
  getAttributeValue,
  getValue,
  html,
  indexRecords,
  match,
  records,
  render,
  renderToString,
  transform,
  XMLTextReader,
} from "../../lib/index.ts";
import { Engine } from "../../lib/pages/index.ts";
import { parallelRecords } from "../../lib/parallel/parallel-records.ts";
import { compile } from "../../lib/path/evaluator/compile.ts";
import { parseXPath } from "../../lib/path/grammar.ts";
import { TREE_NAVIGATOR } from "../../lib/tree/navigator.ts";
import { chunkSizes, seeded } from "../support/documents.ts";
import { collect, inChunks } from "../support/reading.ts";
import { BOOKS, fileWith, folderWith, pulltag, recordingLogger, until } from "../support/world.ts";

const SHOP =
  '<shop name="Q"><book id="a&amp;b"><title>One</title><price>1.5</price></book><book id="c"><title>Two</title></book></shop>';
const ARTICLE =
  '<a><sec id="s"><title>Ebb</title><p>See <xref rid="f2"/>.<fn>At <i>six</i>.</fn></p><fig id="f1"/><sec><title>Neap</title><fig id="f2"><title>High</title></fig></sec></sec></a>';

const treeOf = (xmlString) => [...records({ xmlString }, "/*")][0];
const prints = async (content, expected, options = {}) =>
  assert.equal(await renderToString(content, options), expected);

async function warningsOf(contentWith) {
  const warnings = [];
  await renderToString(contentWith(({ code, reason }) => warnings.push(`${code} ${reason}`)));
  return warnings;
}

async function served(page, variables = {}) {
  const root = folderWith({ "p.jsp": page, "shop.xml": SHOP, "article.xml": ARTICLE });
  const engine = new Engine({ root, logger: recordingLogger() });
  return (await engine.fetch(new Request("http://localhost/p?k=c"), { variables })).text();
}

test("a function in a reader's body gets the typed row and then the page", () =>
  prints(
    XMLTextReader(
      {
        xmlString: SHOP,
        select: "book",
        fields: { id: "@id", shop: "../@name", price: { path: "price", as: "number" } },
      },
      ({ id, shop, price }, page) =>
        html`<i title="${id}">${shop} ${price ? price * 2 : page.variables.get("none")}</i>`,
    ),
    '<i title="a&amp;b">Q 3</i><i title="c">Q -</i>',
    { variables: { none: "-" } },
  ));

test("a string that a rule's function returns is printed as text, also after the rule's children", () =>
  prints(
    transform(
      { xmlString: SHOP },
      match({ select: "book", fields: { id: "@id" } }, children(), async ({ id }) => `<${id}>`),
      match({ select: "book/*", fields: { name: "name()" } }, ({ name }) => name),
    ),
    "titleprice&lt;a&amp;b&gt;title&lt;c&gt;",
  ));

test("a rule whose fields read only its start tag prints before its element ends", async () => {
  let printed = "";
  async function* source() {
    yield `<book n="7"><p>${"first ".repeat(400)}</p>`;
    await until(() => printed.startsWith("<b>7first"), "the start of the book is printed");
    yield "</book>";
  }
  const rule = match({ select: "book", fields: { n: "@n" } }, ({ n }) => html`<b>${n}${children()}</b>`);
  await render(transform({ xmlData: source() }, rule), (text) => {
    printed += text;
  });
  assert.match(printed, /<\/b>$/);
});

test("rules over an element follow references, number figures and keep elements for later", () => {
  const notes = [];
  const reference = { title: "id(@rid)/title", n: "count(id(@rid)/preceding::fig) + 1" };
  const text = transform(
    { xmlData: treeOf(ARTICLE) },
    match({ select: "xref", fields: reference }, ({ title, n }) => `figure ${n}, ${title}`),
    match({ select: "sec/title", fields: { level: "count(ancestor::sec)" } }, ({ level }) => `[${level}]`),
    match({ select: "fn", fields: { note: { path: ".", as: "element" } } }, ({ note }) => `(${notes.push(note)})`),
    match({ select: "fig" }),
  );
  const inline = match({ select: "fn//i" }, html`<em>${children()}</em>`);
  const list = each(notes, (note) => transform({ xmlData: note }, inline));
  return prints([text, list], "[1]See figure 2, High.(1)[2]At <em>six</em>.");
});

test("paths see the ancestors and the position of an element that is the source", async () => {
  const [first, second] = treeOf(SHOP).children;
  const rules = [
    match({ select: "shop/book[2]/title" }, getValue({ select: "/shop/@name" })),
    match({ select: "book/*[2]" }, "!"),
  ];
  await prints(transform({ xmlData: first }, ...rules), "One!");
  await prints(transform({ xmlData: second }, ...rules), "Q");
  await prints(transform({ xmlData: second.find("title") }, ...rules), "Q");
  await prints(transform({ xmlData: first.find("price") }, ...rules), "!");
  await prints(XMLTextReader({ xmlData: first }, getAttributeValue({ name: "id" }), ";"), "a&amp;b;;;");
});

test("a rule that counts other elements does not visit the siblings of the source", async (t) => {
  const shop = treeOf(SHOP);
  const xmlData = shop.children[1];
  const siblings = t.mock.getter(shop, "children");
  await prints(transform({ xmlData }, match({ select: "title[1]" }, "first")), "first");
  assert.equal(siblings.mock.callCount(), 0);
});

test("rules inside a record see it with id() and preceding::, and refuse to look ahead", async () => {
  const inRecord = (select, record = "/a") =>
    XMLTextReader(
      { xmlString: ARTICLE, select: record },
      transform({}, match({ select: "xref" }, getValue({ select })), match({ select: "title|fn" })),
    );
  await prints(inRecord("count(id(@rid)/preceding::fig) + 1"), "See 2.");
  for (const select of ["../following-sibling::fig/@id", "following::title"])
    await assert.rejects(async () => renderToString(inRecord(select, "p")), { code: "BAD_PATH" });
});

test("fields that look back must be known before the reader starts, and the error says where to put them", async () => {
  const inner = XMLTextReader({ select: "i", fields: { title: "ancestor::sec/title" } }, ({ title }) => title);
  const reading = (body) => XMLTextReader({ xmlString: ARTICLE, select: "p" }, body);
  await prints(reading(inner), "Ebb");
  await assert.rejects(async () => renderToString(reading(() => inner)), {
    code: "BAD_PATH",
    message: /one of the fields of the reader/,
  });
});

test("a page file takes fields from an expression, and id names the row", async () => {
  const fields = { title: "title", shop: "../@name" };
  const rule = '<sax:match select="book" fields="${fields}" id="b">${b.title}${b.shop};</sax:match>';
  for (const page of [
    '<sax:XMLTextReader xmlData="shop.xml" select="book" fields="${fields}" id="b">${b.title}${b.shop};</sax:XMLTextReader>',
    `<sax:transform xmlData="shop.xml">${rule}</sax:transform>`,
    `<sax:XMLTextReader xmlData="shop.xml" select="/*"><sax:transform>${rule}</sax:transform></sax:XMLTextReader>`,
    `<sax:XMLTextReader xmlData="shop.xml" select="/*" id="s"><sax:transform xmlData="\${s}">${rule}</sax:transform></sax:XMLTextReader>`,
  ])
    assert.equal(await served(page, { fields }), "OneQ;TwoQ;", page);
});

test("a page shows one entry of an index", async () => {
  const books = await indexRecords(fileWith(SHOP), "book", { key: "@id" });
  const page =
    '<sax:transform xmlData="${books.get(param.k)}"><sax:match select="title">[<sax:children/>]</sax:match></sax:transform>';
  assert.equal(await served(page, { books }), "[Two]");
});

test("a path that never matches is a warning if it has a near name, or uses id() in a streaming rule", async () => {
  const [typo] = await warningsOf((onWarning) =>
    XMLTextReader({ xmlString: SHOP, select: "book", onWarning }, getValue({ select: "titel" })),
  );
  assert.equal(typo, 'NO_MATCH The field "titel" matches in no record. Did you mean "title"?');
  const [ofId] = await warningsOf((onWarning) =>
    transform({ xmlString: ARTICLE, onWarning }, match({ select: "xref", fields: { to: "id(@rid)" } }, "x")),
  );
  assert.match(ofId, /^NO_MATCH .*id\(\) sees only the element of its rule/);
});

test("an optional value that is missing is no warning, even if its name is near another", async () => {
  const xmlString = "<b><authors><author>A</author></authors></b>";
  const values = ["authors/author[2]", "price"].map((select) => getValue({ select }));
  assert.deepEqual(await warningsOf((onWarning) => XMLTextReader({ xmlString, select: "b", onWarning }, values)), []);
});

test("equal fields that a function creates for each record count as one for warnings", async () => {
  const xmlString = "<r><b><c><names/></c></b><b><c><name/></c></b><b><c><names/></c></b></r>";
  const warnings = await warningsOf((onWarning) =>
    XMLTextReader({ xmlString, select: "b", onWarning }, () =>
      XMLTextReader({ select: "c", fields: { right: "name", wrong: "nmaes" } }, "x"),
    ),
  );
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /^NO_MATCH The field "wrong"/);
});

test('the command and parallelRecords refuse as: "element"', async () => {
  const fields = { book: { path: ".", as: "element" } } as const;
  const refusal = { code: "BAD_CALL", message: /"book" has as: "element"/ };
  await assert.rejects(async () => collect(parallelRecords(BOOKS, "book", { fields })), refusal);
  const { status, stdout, stderr } = pulltag(["select", BOOKS, "book", "--fields-json", JSON.stringify(fields)]);
  assert.deepEqual([status, stdout], [2, ""]);
  assert.match(stderr, refusal.message);
});

const one = (...values) => fc.constantFrom(...values);
const parts = fc.array(
  one(
    "<t>a</t>",
    "<t>&e;</t>",
    "<t/>",
    "x",
    "<![CDATA[<]]>",
    "<!--c-->",
    '<c n="1"><t>é</t></c>',
    '<c n="2"/>',
    "\r\n",
  ),
  { maxLength: 5 },
);
const entry = fc
  .tuple(one("", ' k="own"', ' id="&#49;"'), parts)
  .map(([more, inside]) => `<b${more}>${inside.join("")}</b>`);
const documents = fc.array(fc.array(entry, { maxLength: 4 }), { maxLength: 3 }).map((groups) => {
  const content = groups.map((entries, at) => `<g n="${at}"><h>H${at}</h>${entries.join("")}</g>`).join("");
  return `<!DOCTYPE d [<!ENTITY e "ë<i>!</i>"><!ATTLIST b k CDATA "default">]><d>${content}</d>`;
});
const someFields = fc.dictionary(
  one("p", "q", "r"),
  one(
    ...["@k", "@id", ".", "t", "t[2]", "text()", ".//t", "c[@n=2]/@n", "count(*)", "name()", "t | c"],
    ...["../@n", "../h", "ancestor::g/h", "count(preceding-sibling::b)", "preceding-sibling::b[1]/@k"],
    [".//t"],
    ["text()"],
    { path: "c/@n", as: "number" },
    { path: "t", as: "xml" },
    { path: "c", key: "@n", value: "t" },
    [{ path: "c", fields: { n: "@n", t: "t", k: "../@k" } }],
  ),
  { minKeys: 1, noNullPrototype: true },
);
const selects = one("b", "g/b", "b[t]", "b[2]", "g[@n=1]/b");

test("the rows of readers and rules, over a stream or an element, are those of records", async () => {
  const property = fc.asyncProperty(
    documents,
    selects,
    someFields,
    chunkSizes,
    fc.boolean(),
    async (xmlString, select, fields, sizes, fastPath) => {
      const expected = [...records({ xmlString }, select, { fields })];
      for (const source of [() => inChunks(Buffer.from(xmlString), sizes), () => treeOf(xmlString)]) {
        for (const tagWith of [
          (body) => XMLTextReader({ xmlData: source(), fastPath, select, fields }, body),
          (body) => transform({ xmlData: source(), fastPath }, match({ select, fields }, body)),
        ]) {
          const rows = [];
          await renderToString(tagWith((row) => void rows.push(row)));
          assert.deepEqual(rows, expected);
        }
      }
    },
  );
  await fc.assert(property, seeded(200));
});

test("the tags that a row's function returns see the same record as in a reader without fields", async () => {
  const tags = html`${getAttributeValue({ name: "k" })}|${getValue({ select: "../@n" })}|${getValue()}|${transform({ unmatched: "copy" })};`;
  const later = async () => {
    await tick();
    return tags;
  };
  const paths = fc.oneof(selects, one("g[h]/b"));
  const property = fc.asyncProperty(
    documents,
    paths,
    someFields,
    chunkSizes,
    fc.boolean(),
    async (xmlString, select, fields, sizes, fastPath) => {
      const expected = await renderToString(XMLTextReader({ xmlString, select }, tags), { escape: "xml" });
      const xmlData = inChunks(Buffer.from(xmlString), sizes);
      await prints(XMLTextReader({ xmlData, fastPath, select, fields }, later), expected, { escape: "xml" });
    },
  );
  await fc.assert(property, seeded(200));
});

const { nested } = fc.letrec((tie) => ({
  nested: fc
    .tuple(
      one("a", "b"),
      one("", ' id="1"', ' id="2"', ' xml:id="3"'),
      fc.oneof({ maxDepth: 4 }, fc.constant([]), fc.array(tie("nested"), { maxLength: 4 })),
    )
    .map(([name, id, inside]) => `<${name}${id}>t${inside.join("")}</${name}>`),
}));

test("the preceding axis and id() select the same nodes with an index as without", () => {
  const unindexed = { ...TREE_NAVIGATOR, keyOfTree: undefined };
  const paths = one(
    "preceding::a",
    "preceding::*[2]",
    "preceding::b[@id][last()]",
    "@id/preceding::a",
    "text()/preceding::b",
    "id('3 1')",
    "id(@id)/preceding::a",
    "id(preceding::*/@id)",
  );
  const property = fc.property(fc.array(nested, { maxLength: 4 }), paths, (content, path) => {
    const xmlString = `<d><r>${content.join("")}</r><r>${content.toReversed().join("")}</r></d>`;
    const evaluate = compile(parseXPath(path), path, {});
    const all = treeOf(xmlString).findAll(".//*");
    const numbers = (navigator, element) =>
      (evaluate(navigator, element, 1) as never[]).map((node) => all.indexOf(node));
    for (const element of all) assert.deepEqual(numbers(TREE_NAVIGATOR, element), numbers(unindexed, element));
  });
  fc.assert(property, seeded(200));
});

test("id() in a field finds the elements of each record, and not those of an earlier one", () => {
  const xmlString = '<d><r><a id="1">x</a></r><r><a/><a id="1">y</a></r><r/></d>';
  for (const fastPath of [true, false]) {
    const rows = [...records({ xmlString }, "r", { fastPath, fields: { a: "id('1')" } })];
    assert.deepEqual(rows, [{ a: "x" }, { a: "y" }, { a: null }]);
  }
});
