import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { bindPath } from "../../lib/path/bind.ts";
import { parseXPath } from "../../lib/path/grammar.ts";
import { compileXPath } from "../../lib/tree/xpath.ts";
import { seeded } from "../support/documents.ts";
import { faultOf } from "../support/reading.ts";

const one = (...values) => fc.constantFrom(...values);
const ids = (xmlString, path, options) =>
  [...records({ xmlString }, path, options)].map((record) => record.attr("n")).join("");

const { tree } = fc.letrec((tie) => ({
  tree: fc
    .tuple(
      one("a", "b", "c"),
      one("", ' k="1"', ' k="2"', ' k="x" j="1"'),
      fc.array(fc.oneof({ maxDepth: 3 }, one("1", "2", "x", "<!---->"), tie("tree"), tie("tree")), { maxLength: 4 }),
    )
    .map(([name, attributes, content]) => `<${name} n="#"${attributes}>${content.join("")}</${name}>`),
}));
const numbered = tree.map((xml) => {
  let count = 0;
  return xml.replaceAll("#", () => `${count++},`);
});
const ON_TAG = [
  "",
  "",
  "",
  "[@k]",
  "[@k='1']",
  "[@k!='1']",
  "[@k>1]",
  "[1]",
  "[2]",
  "[@k][2]",
  "[not(@j)]",
  "[position()<3]",
  "[@j or @k=2]",
  "[contains(@k,'x')]",
];
const ON_CONTENT = [
  "[b]",
  "[b=1]",
  "[.='1']",
  "[.//c/@k='2']",
  "[count(*)>1]",
  "[text()='x']",
  "[a][2]",
  "[b[2]]",
  "[count(b)]",
  "[*[last()]/@k]",
  "[1<b]",
];
const step = (tests) => fc.tuple(one("/", "//"), one("a", "b", "c", "*"), one(...tests)).map((parts) => parts.join(""));
const route = fc
  .tuple(fc.array(step(ON_TAG), { maxLength: 2 }), step([...ON_TAG, ...ON_CONTENT]))
  .map(([steps, last]) => steps.join("") + last);
const union = fc.array(route, { minLength: 1, maxLength: 2 }).map((routes) => routes.join("|"));
const byEvaluator = (path, element) => compileXPath(parseXPath(path), path, {})(element);

test("a streaming path selects the same as the general evaluator, except for nested matches", () => {
  const property = fc.property(numbered, union, (xmlString, path) => {
    const [root] = records({ xmlString }, "/*");
    const all = byEvaluator(path, root);
    const isInside = (element) =>
      element.parent !== undefined && (all.includes(element.parent) || isInside(element.parent));
    assert.equal(ids(xmlString, path), all.flatMap((element) => (isInside(element) ? [] : element.attr("n"))).join(""));
  });
  fc.assert(property, seeded(1000));
});

test("a field returns the same as the general evaluator, whether it is streamed or taken from a tree", () => {
  const property = fc.property(numbered, route, one("", "/@k", "//@k", "/@*"), (xmlString, steps, end) => {
    const path = `.${steps}${end}`;
    const [root] = records({ xmlString }, "/*");
    const all = byEvaluator(path, root).map((node) => node.value ?? node.text);
    for (const extra of [{}, { needsTree: "text()" }]) {
      const [row] = records({ xmlString }, "/*", { fields: { all: [path], first: path, other: ["*/*"], ...extra } });
      assert.deepEqual([row.all, row.first], [all, all[0] ?? null]);
    }
  });
  fc.assert(property, seeded(1000));
});

test("names match as written unless a prefix is bound, in steps and in predicates", () => {
  const feed =
    '<f xmlns="urn:d" xmlns:a="urn:a" xmlns:z="urn:a"><link n="1"/><a:link n="2" a:k="x"><z:v>7</z:v></a:link><z:link n="3"/></f>';
  const bound = { namespaces: { a: "urn:a", d: "urn:d" } };
  assert.deepEqual(
    ["link", "a:link", "*:link", "{urn:a}link", "z:*[@n]"].map((path) => ids(feed, path)),
    ["1", "2", "123", "23", "3"],
  );
  assert.deepEqual(
    ["a:link", "d:link", "*[@a:k]", "*[sum(a:v) = 7]"].map((path) => ids(feed, path, bound)),
    ["23", "1", "2", "2"],
  );
  assert.deepEqual(
    ["*[count(z:v)]", "*[sum(*:v) = 7]", "*[sum({urn:a}v) = 7]"].map((path) => ids(feed, path)),
    ["", "2", "2"],
  );
});

test("a variable is a value, whatever it contains", () => {
  const xml = `<r><a n="1" k="it's &quot;x&quot;"/><a n="2" k="y"/></r>`;
  assert.equal(ids(xml, "a[@k=$k]", { variables: { k: `it's "x"` } }), "1");
  assert.equal(ids(xml, "a[contains(@k, $k)]", { variables: { k: `'s "` } }), "1");
  assert.equal(ids(xml, "a[$at]", { variables: { at: 2 } }), "2");
});

test("a bound value cannot change a query", () => {
  const property = fc.property(
    fc.string({ unit: one("'", '"', "]", "[", " or ", "1", "=", "|", "/", "a") }),
    one("'", '"', ""),
    (value, quote) => {
      const xml = `<r><a n="1" k="${value.replaceAll('"', "&quot;")}"/><a n="2" k="other"/></r>`;
      assert.equal(ids(xml, bindPath([`a[@k=${quote}`, `${quote}]`], [value])), "1");
    },
  );
  fc.assert(property, seeded(300));
});

for (const [path, column, reason] of [
  ["book[", 6, /path ends/],
  ["book[@id='x]", 10, /never closed/],
  ["shop/ /book", 7, /Expected a name/],
  ["book]", 5, /end of the path/],
  ["book[contain(a, 'b')]", 6, /Did you mean "contains"/],
  ["book[@id=$id]", 10, /\$id has no value/],
  ["book/@id", 6, /field/],
  ["book/..", 6, /only go down/],
  ["book[last()]", 6, /one pass/],
  ["book[following-sibling::x]", 6, /one pass/],
  ["shelf[price][1]/book", 14, /position first/],
  ["count(book)", 1, /not a location path/],
]) {
  test(`the path ${path} is rejected at the invalid character, before reading starts`, async () => {
    const error = await faultOf(() => records("no-such-file.xml", path));
    assert.deepEqual(
      [error.code, error.column, error.excerpt],
      ["BAD_PATH", column, `  ${path}\n  ${"^".padStart(column)}`],
    );
    assert.match(error.reason, reason);
  });
}
