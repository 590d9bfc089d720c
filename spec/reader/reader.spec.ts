import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { XmlReader } from "../../lib/index.ts";
import { collect, faultOf, inChunks } from "../support/reading.ts";

const { documents, scripts } = JSON.parse(
  readFileSync(new URL("../../fixtures/cases/reader.json", import.meta.url), "utf8"),
);
const open = (xmlString, options) => new XmlReader({ xmlString }, options);

function attributesOf(reader) {
  const all = [];
  while (reader.moveToNextAttribute()) all.push(view(reader, ["name", "localName", "prefix", "namespaceURI", "value"]));
  reader.moveToElement();
  return all;
}

const view = (reader, keys) =>
  Object.fromEntries(keys.map((key) => [key, key === "attributes" ? attributesOf(reader) : reader[key]]));

for (const [title, sourceOf, suffix] of [
  ["from a string", (xmlString) => ({ xmlString }), ""],
  ["one byte at a time", (xml) => inChunks(Buffer.from(xml)), "Async"],
]) {
  const call = (reader, name, ...args) => (reader[name + suffix] ?? reader[name]).apply(reader, args);

  async function perform(reader, { call: name, args }) {
    if (name !== "readSubtree") return (await call(reader, name, ...args)) ?? null;
    const inner = reader.readSubtree();
    const nodes = [];
    const most = Number(args[0] ?? Infinity);
    while (nodes.length < most && (await call(inner, "read")))
      nodes.push(view(inner, ["nodeType", "name", "value", "depth"]));
    await call(inner, "close");
    return nodes;
  }

  test(`the reader behaves like .NET's, ${title}`, async (t) => {
    for (const { name, xml, nodes = [], errorLine } of documents) {
      await t.test(name, async () => {
        const reader = new XmlReader(sourceOf(xml), { mode: "strict" });
        if (errorLine) return assert.equal((await faultOf(() => collect(reader))).line, errorLine);
        for (const node of nodes)
          assert.deepEqual((await call(reader, "read")) && view(reader, Object.keys(node)), node);
        assert.deepEqual([await call(reader, "read"), reader.eof], [false, true]);
      });
    }
    for (const { name, xml, steps } of scripts) {
      await t.test(name, async () => {
        const reader = new XmlReader(sourceOf(xml));
        for (const step of steps) {
          if (step.throws) return assert.equal((await faultOf(() => perform(reader, step))).code, "BAD_CALL");
          const expected = typeof step.result === "string" ? step.result.replaceAll(" />", "/>") : step.result;
          assert.deepEqual(
            [await perform(reader, step), view(reader, Object.keys(step.after))],
            [expected, step.after],
          );
        }
      });
    }
  });
}

test("a loop never loses the node on which a move left the cursor", () => {
  for (const move of ["skip", "readOuterXml", "readInnerXml", "readElement", "readElementContentAsString"]) {
    const reader = open('<r><i n="1">a</i><i n="2"/><i n="3">c</i></r>');
    const seen = [];
    for (const node of reader) {
      seen.push(node.attributes.n ?? node.nodeType);
      if (node.name === "i") reader[move]();
    }
    assert.deepEqual(seen, ["Element", "1", "2", "3", "EndElement"], move);
  }
});

test("the nodes of a loop stay valid, and their attributes have no prototype", () => {
  const [root, text] = open('<p:r xmlns:p="urn:p" __proto__="x">t</p:r>');
  const { attributes, ...rest } = root;
  assert.deepEqual(rest, {
    nodeType: "Element",
    name: "p:r",
    localName: "r",
    prefix: "p",
    namespaceURI: "urn:p",
    value: "",
    depth: 0,
    isEmptyElement: false,
  });
  assert.deepEqual(
    [Object.entries(attributes), Object.getPrototypeOf(attributes)],
    [
      [
        ["xmlns:p", "urn:p"],
        ["__proto__", "x"],
      ],
      null,
    ],
  );
  assert.deepEqual([text.value, text.depth], ["t", 1]);
});

test("readToNextSibling skips deeper elements, and stops at the parent's end", () => {
  const reader = open('<r><g><a/><x><b n="deep"/></x><b n="1"/><c/></g><b n="outer"/></r>');
  reader.readToFollowing("a");
  assert.deepEqual([reader.readToNextSibling("b"), reader.getAttribute("n")], [true, "1"]);
  assert.deepEqual([reader.readToNextSibling("b"), reader.nodeType, reader.name], [false, "EndElement", "g"]);
});

test("attributes are reached by index, by name, and by local name and URI", () => {
  const reader = open('<r xmlns:p="urn:p" xml:lang="de" xml:space="preserve"\n p:k="1" k="2"/>');
  reader.read();
  assert.deepEqual(
    [4, 5, -1, "k"].map((key) => reader.getAttribute(key)),
    ["2", null, null, "2"],
  );
  assert.equal(reader.moveToAttribute("k", "urn:p"), true);
  assert.deepEqual(
    view(reader, [
      "name",
      "value",
      "hasValue",
      "depth",
      "attributeCount",
      "lineNumber",
      "linePosition",
      "xmlLang",
      "xmlSpace",
    ]),
    {
      name: "p:k",
      value: "1",
      hasValue: true,
      depth: 1,
      attributeCount: 5,
      lineNumber: 2,
      linePosition: 2,
      xmlLang: "de",
      xmlSpace: "Preserve",
    },
  );
  assert.equal(reader.readOuterXml(), 'p:k="1"');
});

test("with xmlns off, a colon is part of the name", () => {
  const [node] = open('<a:b:c d:e="1"/>', { xmlns: false });
  assert.deepEqual([node.localName, node.prefix, node.namespaceURI, node.attributes["d:e"]], ["a:b:c", "", "", "1"]);
});

test("a subtree's reader cannot leave its element, and leaving its loop leaves the outer one open", () => {
  const reader = open("<r><a><b/><c>t</c></a><z/></r>");
  reader.readToFollowing("a");
  for (const node of reader.readSubtree()) if (node.name === "b") break;
  assert.deepEqual([reader.nodeType, reader.name, reader.read() && reader.name], ["EndElement", "a", "z"]);
  const inner = reader.readSubtree();
  assert.deepEqual([inner.readToFollowing("r"), inner.eof, reader.name], [false, true, "z"]);
});

test("a complete element is returned even if the next node is malformed", async () => {
  const reader = open("<r><a>1</a>&</r>");
  reader.readToFollowing("a");
  assert.equal(reader.readOuterXml(), "<a>1</a>");
  assert.equal((await faultOf(() => reader.nodeType)).code, "BARE_AMPERSAND");
  assert.equal((await faultOf(() => reader.read())).code, "BARE_AMPERSAND");
});

test("a read that was not awaited is reported", async () => {
  const reader = new XmlReader(inChunks("<r/>"));
  const first = reader.readAsync();
  assert.match((await faultOf(() => reader.readAsync())).reason, /Await each call/);
  assert.equal(await first, true);
});

test("an error directly after a complete element is thrown by whichever move comes next", () => {
  const moves =
    "read skip moveToContent readToFollowing readToDescendant readToNextSibling readInnerXml readOuterXml readElement readElementContentAsString readSubtree";
  for (const move of moves.split(" ")) {
    const reader = open("<r><a>1</a><a x=1>2</a></r>");
    reader.readToFollowing("a");
    assert.equal(reader.readOuterXml(), "<a>1</a>");
    assert.throws(() => reader[move]("a"), /without quotes/, move);
  }
});

test("a stream is read from sibling to sibling, and as an element", async () => {
  const reader = new XmlReader(inChunks(Buffer.from("<r><a><b>1</b></a><b>2</b></r>")));
  assert.ok(await reader.readToFollowingAsync("a"));
  assert.ok(await reader.readToNextSiblingAsync("b"));
  assert.equal(String(await reader.readElementAsync()), "<b>2</b>");
});
