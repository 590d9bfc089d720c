import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { chunkSizes, damagedDocument, seeded, soundDocument } from "../support/documents.ts";
import { faultOf, inChunks, reread, trace, xmlOf } from "../support/reading.ts";

const lenient = { mode: "lenient" };

const REPAIRS = [
  ['<r a="x&y=1">R & D</r>', '<r a="x&amp;y=1">R &amp; D</r>', ["BARE_AMPERSAND", "BARE_AMPERSAND"]],
  ["<r>1 < 2 <3 <a@b.c></r>", "<r>1 &lt; 2 &lt;3 &lt;a@b.c&gt;</r>", Array(3).fill("BARE_LESS_THAN")],
  ["<r><x>if a<b then</x></r>", "<r><x>if a&lt;b then</x></r>", ["BARE_LESS_THAN"]],
  ["<r>&eacute;&nosuch;</r>", "<r>é&amp;nosuch;</r>", ["UNDEFINED_ENTITY", "UNDEFINED_ENTITY"]],
  ["<r>a\bb&#27;c</r>", "<r>abc</r>", ["BAD_CHARACTER", "BAD_CHARACTER"]],
  ["<r>&#xD83D;&#56832;</r>", "<r>😀</r>", ["BAD_CHARACTER"]],
  [
    '<r>a<br>b<img src="x">c<link>d</link></r>',
    '<r>a<br/>b<img src="x"/>c<link>d</link></r>',
    ["MISMATCHED_TAG", "MISMATCHED_TAG"],
  ],
  ["<r><p>a<b>c</p>d</r>", "<r><p>a<b>c</b></p>d</r>", ["MISMATCHED_TAG"]],
  ["<r>a</p>b<Item></item></r>", "<r>ab<Item></Item></r>", ["MISMATCHED_TAG", "MISMATCHED_TAG"]],
  ['<r a=1 b c="1" c="2"/>', '<r a="1" b="" c="1"/>', ["BAD_ATTRIBUTE", "BAD_ATTRIBUTE", "DUPLICATE_ATTRIBUTE"]],
  ["<r><m:a/></r>", "<r><m:a/></r>", ["NAMESPACE"]],
  ['<!DOCTYPE r [<!ELEMENT r oops><!ENTITY e "v">]><r>&e;</r>', "<r>v</r>", ["BAD_DTD"]],
  ['<!DOCTYPE r [<!ENTITY e "v>]><r/>', "<r/>", ["BAD_DTD"]],
  ['<?xml version="1.0"?><a/>\n<?xml version="1.0"?><b/>', "<a/><b/>", ["OUTSIDE_ROOT"]],
  ["Warning: x\n<r><!-- a -- b --></r>", "<r><!-- a -- b --></r>", ["OUTSIDE_ROOT", "SYNTAX"]],
];

for (const [broken, xml, warnings] of REPAIRS) {
  test(`lenient mode repairs ${JSON.stringify(broken)}, with a warning for each repair`, async () => {
    assert.deepEqual(await reread({ xmlString: broken }, lenient), { xml, warnings });
    assert.deepEqual(await reread(inChunks(broken), lenient), { xml, warnings });
  });
}

test("a repair's warning has the position of the error", async () => {
  const { warnings } = await trace(Buffer.from("<r>\n caf\xe9\n  &</r>", "latin1"), lenient);
  assert.deepEqual(
    warnings.map((warning) => warning.split(" ", 2).join(" ")),
    ["BAD_BYTES 2:5", "BARE_AMPERSAND 3:3"],
  );
});

test("a well-formed document produces the same nodes in lenient mode, and no warning", async () => {
  const property = fc.asyncProperty(soundDocument, chunkSizes, fc.boolean(), async (xml, sizes, fastPath) => {
    const normal = await trace({ xmlString: xml });
    fc.pre(normal.error === undefined);
    assert.deepEqual(await trace(inChunks(Buffer.from(xml), sizes), { ...lenient, fastPath }), {
      ...normal,
      warnings: [],
    });
  });
  await fc.assert(property, seeded(400));
});

test("input that normal mode rejects always causes a warning or an error in lenient mode", async () => {
  const property = fc.asyncProperty(damagedDocument, async (xmlString) => {
    fc.pre((await trace({ xmlString })).error !== undefined);
    const { error, warnings } = await trace({ xmlString }, lenient);
    assert.ok(error !== undefined || warnings.length > 0);
  });
  await fc.assert(property, seeded(500));
});

test("damage to a document, its DTD or its bytes produces nodes or an XmlError in every mode", async () => {
  const flips = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
  const property = fc.asyncProperty(damagedDocument, flips, chunkSizes, async (xml, changes, sizes) => {
    const bytes = Buffer.from(xml);
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
    for (const mode of ["strict", "normal", "lenient", "html"]) {
      const { nodes, error } = await trace(inChunks(bytes, sizes), { mode });
      const depth = nodes.reduce(
        (open, node) => open + (node[0] === "Element" && !node[7]) - (node[0] === "EndElement"),
        0,
      );
      assert.ok(error !== undefined || depth === 0);
    }
  });
  await fc.assert(property, seeded(400));
});

test("a file that is truncated anywhere is never accepted as complete outside html mode", async () => {
  const whole =
    '<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e "v">]><r a="1"><br>t&e;</br><![CDATA[c]]><!--c--><?p q?></r>';
  for (let length = 0; length < whole.length; length++) {
    for (const mode of ["normal", "lenient"]) {
      assert.match((await trace({ xmlString: whole.slice(0, length) }, { mode })).error, /^(TRUNCATED|NO_ROOT)/);
    }
  }
});

test("a sign-in page is not repaired into a feed, but XHTML may use HTML's entities", async () => {
  for (const xmlString of [
    "<!DOCTYPE html><html><meta a=b><p>Sign in</html>",
    "<HTML><BODY>Sign&nbsp;in</BODY></HTML>",
    "<html lang=en>",
  ]) {
    assert.equal((await faultOf(() => reread({ xmlString }, lenient))).code, "NOT_XML");
  }
  const xhtml = '<html xmlns="http://www.w3.org/1999/xhtml">&eacute;</html>';
  assert.equal(await xmlOf({ xmlString: xhtml }, lenient), xhtml.replace("&eacute;", "é"));
});

test("html mode reads HTML through the same reader API", async () => {
  const page =
    "<!doctype html><UL><li class=a __proto__=p>One &amp; <br>two<li>&eacute;<script>a<b</script></ul><p>cut";
  const expected =
    '<ul><li class="a" __proto__="p">One &amp; <br/>two</li><li>é<script>a&lt;b</script></li></ul><p>cut</p>';
  assert.equal(await xmlOf(inChunks(page), { mode: "html" }), expected);
  const bytes = Buffer.from('<meta charset="iso-8859-1"><li>\x80</li>', "latin1");
  assert.deepEqual([...records(bytes, "li", { mode: "html", fields: { text: "." } })], [{ text: "€" }]);
});

test("nested elements with a name that HTML leaves open are not treated as unclosed", async () => {
  const xmlString = `<source>${"<job><source>Some job board with a long name</source></job>".repeat(30_000)}</source>`;
  assert.equal([...records({ xmlString }, "/source/job", { ...lenient, onWarning: assert.fail })].length, 30_000);
  for (const cut of ["<area><area>x</area><area>cut", "<r><area><area>x</area><area>cut", "<area><area>cut"])
    assert.equal((await faultOf(() => reread({ xmlString: cut }, lenient))).code, "TRUNCATED");
});
