import assert from "node:assert/strict";
import { test } from "node:test";
import { records } from "../../lib/index.ts";
import { parseXPath } from "../../lib/path/grammar.ts";
import { XmlTool } from "../../lib/tools/index.ts";
import { XmlElement } from "../../lib/tree/element.ts";
import { compileXPath } from "../../lib/tree/xpath.ts";

const rootOf = (xmlString, options = {}) => [...records({ xmlString }, "/*", options)][0];
const evaluate = (path, node) => compileXPath(parseXPath(path), path, {})(node);
const names = (nodes) => nodes.map(({ name }) => name).join(" ");

const DOCUMENT =
  '<r xmlns="urn:d" xmlns:p="urn:p" xml:lang="en-GB"><a xml:id="x" k="1"><b id="y">t</b></a>' +
  '<c xmlns="" xmlns:p="urn:q" xml:lang="de"><d xml:lang=""/></c></r>';

for (const [path, expected] of [
  ["count(//*[lang('EN')])", "3"],
  ["count(//*[lang('en-gb')] | //*[lang('e')])", "3"],
  ["name(//*[lang('de')][last()])", "c"],
  ["count(//@k[lang('en')] | //text()[lang('en')])", "2"],
  ["name(id(' y  x x'))", "a"],
  ["count(id('y x x none'))", "2"],
  ["name(id(//@id))", "b"],
  ["count(//b/namespace::*)", "3"],
  ["count(//d/namespace::*)", "2"],
  ["string(//d/namespace::p)", "urn:q"],
  ["name(//d/namespace::p/..)", "d"],
  ["count(//namespace::xml | //namespace::xml)", "5"],
  ["name((//a/@k | //a/namespace::p | //b)[1])", "p"],
  ["count(//@xmlns | //@xmlns:p)", "0"],
  ["name(//@k/following::*)", "b"],
  ["string-length('a\u{1F600}b')", "3"],
  ["substring('a\u{1F600}b', 2, 1)", "\u{1F600}"],
  ["translate('a\u{1F600}b', '\u{1F600}b', 'x\u{1F601}')", "ax\u{1F601}"],
  ["substring('12345', -1 div 0)", "12345"],
  ["normalize-space(' a\u00a0 \n b ')", "a\u00a0 b"],
  ["string(0.00000012)", "0.00000012"],
  ["-1 div 80000000", "-0.0000000125"],
  ["1500000000000 * 1000000000000", "1500000000000000000000000"],
  ["string(0.1 + 0.2)", "0.30000000000000004"],
  ["string(-0)", "0"],
  ["1 div round(-0.2)", "-Infinity"],
  ["concat(number('1e3'), number(''), number('0x1'), number('+1'))", "NaNNaNNaNNaN"],
]) {
  test(`${JSON.stringify(path)} is ${expected}`, () => {
    assert.equal(new XmlTool().parse(DOCUMENT).get(path).node(), expected);
  });
}

test("a prefixed name matches inside a function, with or without namespaces", () => {
  const xmlString = '<r xmlns:dc="urn:dc"><i><dc:creator>Ann Lee</dc:creator></i><i/></r>';
  for (const xmlns of [true, false]) {
    assert.equal([...records({ xmlString }, "i[contains(dc:creator, 'Lee')]", { xmlns })].length, 1);
  }
});

test("no axis and no sort recurses over the depth of a document", () => {
  const root = rootOf(`<r>${"<a>".repeat(20_000)}<z/>${"</a>".repeat(20_000)}<y/></r>`, {
    limits: { depth: Infinity },
  });
  const paths = ["//a//a", "//a/ancestor::a", "//y/preceding::a", "//z/following::*", "//a | //z", "//a[last()]"];
  assert.deepEqual(
    paths.map((path) => evaluate(`count(${path})`, root)),
    [19_999, 19_999, 20_000, 1, 20_001, 20_000],
  );
});

test("in a long list of siblings, each has the correct neighbors and path", () => {
  const tool = new XmlTool().parse(`<r>${Array.from({ length: 40 }, (_, n) => `<i>${n}</i>,<!---->`).join("")}</r>`);
  const item = tool.i.get(30);
  assert.deepEqual(
    [item.get("following-sibling::i[1]").text, item.get("preceding-sibling::i[2]").text, item.nodePath],
    ["31", "28", "/r/i[31]"],
  );
  assert.equal(item.get("following-sibling::comment()[1]").nodePath, "/r/comment()[31]");
});

test("a value that is not a node set is refused where one is needed", () => {
  assert.throws(() => evaluate("count(1 + 1)", rootOf("<r/>")), {
    code: "BAD_PATH",
    message: /expected nodes, but found a number/,
  });
});

test("file() and line() are refused outside fields", () => {
  for (const path of ["file()", "a[line() > 1]"]) {
    assert.throws(() => compileXPath(parseXPath(path), path, {}), {
      code: "BAD_PATH",
      message: /only in the fields of records/,
    });
  }
});

test("a native function accepts values, and may return nodes of other trees, which keep their order", () => {
  const [first, second] = [rootOf("<p><a/><b/></p>"), rootOf("<q><c/></q>")];
  const given = Object.freeze([second, first]);
  const run = (context, [count]) => (context === first && count === 2 ? given : []);
  const start = { type: "native", args: [parseXPath("count(*)")], run, at: 0 };
  const path = { ...parseXPath("descendant-or-self::*"), start };
  assert.equal(names(compileXPath(path, "", {})(first)), "q c p a b");
});

test("an element that its parent does not list comes after the children that the parent has now", () => {
  const parent = rootOf("<p><a/><b/></p>");
  const name = { text: "x", localName: "x", prefix: "" };
  const child = new XmlElement(name, "", {}, parent, parent.scope, parent.tree);
  assert.equal(names(evaluate(". | ancestor::* | preceding-sibling::* | following-sibling::*", child)), "p a b x");
  parent.fill(parent.content.slice(0, 1), false);
  assert.equal(names(evaluate(". | ../*", child)), "a x");
});
