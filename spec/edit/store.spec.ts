import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { query } from "../../lib/edit/store/query.ts";
import { readTable } from "../../lib/edit/store/read-table.ts";
import { Parser } from "../../lib/parse/parser.ts";
import { loadDocument } from "../../lib/tree/document.ts";
import { serializeNode, xpathEvaluator } from "../../lib/tree/evaluate.ts";
import { isLeaf, stringValueOf } from "../../lib/tree/leaf.ts";
import { NO_BINDINGS } from "../../lib/tree/plans.ts";
import { seeded, soundDocument } from "../support/documents.ts";
import { trace } from "../support/reading.ts";

const PATHS =
  `. ; * ; //* ; //@* ; //text() ; //node() ; / ; /* ; *[2] ; *[last()] ; //*[last()]/@* ; //*[@*] ; //*[*]/..
  ; //*[. = ''] ; //*[contains(., 'a')] ; //comment() ; //processing-instruction() ; //text()[last()] ; //*/text() | /*
  ; */@* | /*/* ; //*/preceding-sibling::node()[1] ; //text()/following-sibling::node() ; //*[1]/following::node()
  ; (//*)[last()]/preceding::* ; //@*/ancestor::* ; count(//node()) ; string(.) ; name(*[last()])
  ; //*[namespace-uri() != ''] ; //@*[namespace-uri() != ''] ; //p:* ; //{urn:p}* ; //*:a ; //*[local-name() = 'a']
  ; //namespace::p ; id('1')`.split(";");

const describe = (nodes) =>
  nodes.map((node) => [isLeaf(node) && node.type, node.name, stringValueOf(node), serializeNode(node)]);

async function compare(xml) {
  const [root] = loadDocument(new Parser({ xmlString: xml }));
  // A form does not see what lies outside the root element.
  Object.assign(root.tree, { before: [], after: [] });
  const table = await readTable(xml, "d.xml", "d.xml");
  for (const path of PATHS) {
    const expected = describe(xpathEvaluator(path, NO_BINDINGS)([root]));
    assert.deepEqual(query(table, "d.xml", 0, path, describe), expected, path);
  }
}

test("a path finds the same in a form's table as in a tree, for generated documents", async () => {
  const property = fc.asyncProperty(soundDocument, async (xml) => {
    fc.pre((await trace(Buffer.from(xml))).error === undefined);
    await compare(xml);
  });
  await fc.assert(property, seeded(60));
});

test("a path finds the same with entities, default attributes, namespaces and CDATA sections, across pages", async () => {
  const dtd = '<!DOCTYPE r [<!ENTITY e "x<b k=\'1\'>y</b>z"><!ATTLIST a d CDATA "default" xmlns:q CDATA "urn:q">]>';
  const part = `<a id="1" p:k="2" xml:lang="fr">s&e;<![CDATA[<]]>t<!--c--><![CDATA[]]><?i j?><q:a/></a>\r\n
    <p:a xmlns="urn:d"><a xmlns=""><![CDATA[]]></a><c></c></p:a>`;
  await compare(`${dtd}<r xmlns:p="urn:p">${part.repeat(25)}</r>`);
});

test("a test on a long list, and its count, are answered", async () => {
  const table = await readTable(`<r>${"<e/>".repeat(100_000)}<e>last</e></r>`, "d.xml", "d.xml");
  const texts = (path) => query(table, "d.xml", 0, path, (nodes) => nodes.map(stringValueOf));
  assert.deepEqual([texts("e[last()]"), texts("count(e | e)")], [["last"], ["100001"]]);
});
