import assert from "node:assert/strict";
import { test } from "node:test";
import velocity from "velocityjs";
import { adaptVelocity, XmlTool } from "../../lib/tools/index.ts";

const { render, parse, Compile } = adaptVelocity(velocity);
const shop = () =>
  new XmlTool().parse(
    '<shop><shelf id="s" length="2m"><book id="a"><length>90</length></book><book id="b"/></shelf>' +
      '<shelf id="t"/><shelf id="u"><book id="c"/></shelf></shop>',
  );

for (const [what, template, expected] of [
  ["children", "#foreach($s in $xml.shelf)$s.id#end", "stu"],
  ["one node", "#foreach($s in $xml)$s.nodeName#end", "shop"],
  ["a method's result", "#foreach($b in $xml.find('book'))$b.id#end", "abc"],
  ["attributes", "#foreach($a in $xml.find('//book/@id'))$a#end", "abc"],
  ["a variable whose method was called", "#set($l = $xml.shelf)$l.size()#foreach($s in $l)$s.id#end", "3stu"],
  ["a missing child", "[#foreach($b in $xml.none)x#end#foreach($b in $xml.none.deeper)x#end]", "[]"],
  ["an empty tool", "[#foreach($b in $xml.shelf.get(1).children())x#end]", "[]"],
  [
    "nodes with $foreach",
    "#foreach($s in $xml.shelf)$foreach.index/$foreach.count#if($foreach.hasNext),#end#end",
    "0/1,1/2,2/3",
  ],
  [
    "nested results, and restores the outer loop",
    "#foreach($s in $xml.shelf)(#foreach($b in $s.book)$b.id$foreach.count#end)$foreach.count#end$!b",
    "(a1b2)1()2(c1)3",
  ],
  ["nodes until #break", "#foreach($s in $xml.shelf)#foreach($b in $s.book)$b.id#break#end$s.id#end", "astcu"],
  ["a macro's argument", "#macro(ids $l)#foreach($n in $l)$n.id#end#end#ids($xml.shelf)", "stu"],
  ["nodes inside a string", '#set($t = "#foreach($s in $xml.shelf)$s.id#end")$t', "stu"],
  ["nodes that have a length", "#foreach($s in $xml.shelf)[$!s.length|$!s.book.length.text]#end", "[2m|90][|][|]"],
  [
    "arrays, ranges and maps",
    "#foreach($n in [1..2])$n#end#foreach($n in [3])$n#end#foreach($n in $map)$n#end",
    "1234",
  ],
]) {
  test(`adapted, #foreach loops over ${what}`, () => {
    assert.equal(render(template, { xml: shop(), map: { four: 4 } }), expected);
  });
}

test("adapted, a tool's null is a missing value, and a tool still prints as XML", () => {
  const template = "$!xml.none|$xml.none|$!xml.find('none')|#if($xml.none)y#{else}n#end|$xml.shelf.last";
  assert.equal(render(template, { xml: shop() }), '|$xml.none||n|<shelf id="u"><book id="c"/></shelf>');
});

test("the adapter passes macros and options on, evaluates a source once, and leaves the module unchanged", () => {
  const loop = "#foreach($s in $source.next())$s.id#end";
  let calls = 0;
  const source = { next: () => ++calls && shop().shelf };
  assert.deepEqual([new Compile(parse(loop)).render({ source }), calls], ["stu", 1]);
  assert.equal(render("#hi()$x", { x: "<" }, { hi: () => "hi" }, { escape: true }), "hi&lt;");
  assert.equal(velocity.render(loop, { source }), "");
  assert.throws(() => adaptVelocity({}), { code: "BAD_CALL" });
});

test("without the adapter, #foreach loops over iterator().toArray()", { skip: ![].values().toArray }, () => {
  const template =
    "#foreach($s in $xml.shelf.iterator().toArray())(#foreach($b in $s.book.iterator().toArray())$b.id#end)$foreach.count#end";
  assert.equal(velocity.render(template, { xml: shop() }), "(ab)1()2(c)3");
});
