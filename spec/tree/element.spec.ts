import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { seeded, soundDocument } from "../support/documents.ts";
import { faultOf, trace } from "../support/reading.ts";

const first = (xmlString, path = "/*", options = {}) => [...records({ xmlString }, path, options)][0];

test("content contains elements and joined text; comments show only in the XML", () => {
  const element = first('<p k="v">a<!--c--><![CDATA[<b>]]><i>c</i>d</p>');
  assert.deepEqual(element.toJSON(), {
    name: "p",
    attributes: { k: "v" },
    content: ["a<b>", { name: "i", attributes: {}, content: ["c"] }, "d"],
  });
  assert.deepEqual(
    [element.text, element.children.length, element.attr("k"), element.attr("toString")],
    ["a<b>cd", 1, "v", null],
  );
  assert.equal(String(element), '<p k="v">a<!--c--><![CDATA[<b>]]><i>c</i>d</p>');
});

test("toString declares the namespaces that it needs, the one in an xsi:type too", () => {
  const xml = '<r xmlns="urn:d" xmlns:p="urn:p" xmlns:t="urn:t" xmlns:u="urn:u"><a p:type="t:x"><b xmlns=""/></a></r>';
  assert.equal(
    String(first(xml, "a")),
    '<a p:type="t:x" xmlns="urn:d" xmlns:p="urn:p" xmlns:t="urn:t"><b xmlns=""/></a>',
  );
});

test("find accepts field paths, with the record's bindings, and a record is a document of its own", async () => {
  const options = { namespaces: { n: "urn:p" }, variables: { least: 2 } };
  const record = first('<r k="1" xmlns:p="urn:p"><a><p:v>1</p:v><g><p:v>2</p:v></g></a></r>', "a", options);
  assert.deepEqual(
    record.findAll(".//n:v").map(({ text }) => text),
    ["1", "2"],
  );
  assert.deepEqual(
    [record.find(".//n:v[. >= $least]").text, record.find("/a/g").name, record.find("..")],
    ["2", "g", null],
  );
  assert.equal((await faultOf(() => record.find("g/@k"))).code, "BAD_PATH");
});

test("any element, written and read again, is the same element", async () => {
  const shape = (one) => [
    one.name,
    one.namespaceURI,
    one.listAttributes(),
    one.content.map((child) => (typeof child === "string" ? child : shape(child))),
  ];
  const property = fc.asyncProperty(soundDocument, async (xmlString) => {
    fc.pre((await trace({ xmlString })).error === undefined);
    for (const element of records({ xmlString }, "/*/*"))
      assert.deepEqual(shape(first(String(element))), shape(element));
  });
  await fc.assert(property, seeded(200));
});
