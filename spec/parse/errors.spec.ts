import assert from "node:assert/strict";
import { test } from "node:test";
import { XmlReader } from "../../lib/index.ts";
import { faultOf, inChunks, reread, trace } from "../support/reading.ts";
import { fileWith } from "../support/world.ts";

const MALFORMED = [
  [`<r>\n<a/>\n<a>R & D</a>\n${"<a/>\n".repeat(99)};</r>`, /^BARE_AMPERSAND 3:6 /],
  ['<r a="x?a=1&b=2"/>', /^BARE_AMPERSAND 1:12 /],
  ["<r>\n 1 < 2</r>", /^BARE_LESS_THAN 2:4 /],
  ['<r a="<"/>', /^BARE_LESS_THAN 1:7 .*"a" of <r>/],
  ["<r>\n<a>\n</b></r>", /^MISMATCHED_TAG 3:1 .*<\/b>.*<a>/],
  ["<r/>\n</r>", /^MISMATCHED_TAG 2:1 /],
  ['<r a="1"\n   a="2"/>', /^DUPLICATE_ATTRIBUTE 2:4 .*"a"/],
  ['<r xmlns:p="u" xmlns:q="u" p:a="1" q:a="2"/>', /^DUPLICATE_ATTRIBUTE 1:36 /],
  ["<r a=1/>", /^BAD_ATTRIBUTE 1:6 .*"a"/],
  ["<r>\n\n&nbsp;</r>", /^UNDEFINED_ENTITY 3:1 .*&nbsp;/],
  ["<r>a\bb</r>", /^BAD_CHARACTER 1:5 .*U\+0008/],
  ["<r>\ud800<a/></r>", /^BAD_CHARACTER 1:4 .*surrogate/],
  ["<r>&#xD83D;</r>", /^BAD_CHARACTER 1:4 /],
  ["<r>a]]>b</r>", /^SYNTAX 1:5 /],
  ["<r><?a?b?></r>", /^SYNTAX /],
  ["<r/>\n<r/>", /^OUTSIDE_ROOT 2:1 /],
  ["Notice: oops\n<r/>", /^OUTSIDE_ROOT 1:1 /],
  ['<r>\n<a m:k="1"/></r>', /^NAMESPACE 2:4 .*"m:k"/],
  ['<?xml version="2"?><r/>', /^BAD_DECLARATION 1:17 /],
  ["<!DOCTYPE r [\n<!ELEMENT r (a,b|c)>]><r/>", /^BAD_DTD 2:18 /],
  ["<r><a>te", /^TRUNCATED 1:9 .*<a>/],
  ["<r/><!-- x", /^TRUNCATED /],
  [" \n", /^NO_ROOT 2:1 .*empty/],
  ["<!DOCTYPE html>\n<html><p>a<br></html>", /^NOT_XML .*HTML/],
];

for (const [xml, expected] of MALFORMED) {
  test(`${JSON.stringify(xml.slice(0, 40))} is rejected at the exact position, read at once or byte by byte`, async () => {
    assert.match((await trace({ xmlString: xml })).error, expected);
    assert.match((await trace(inChunks(xml))).error, expected);
  });
}

test("an error names the file, shows the position with a caret, and suggests a fix", async () => {
  const file = fileWith("<feed>\n  <item/>\n  <item>Salt & pepper</item>\n</feed>");
  const error = await faultOf(() => reread(file));
  const excerpt = "    <item>Salt & pepper</item>\n               ^";
  assert.equal(
    error.message,
    `${file}:3:14: "&" does not start a valid reference. Write "&amp;", or read with mode "lenient".\n${excerpt}`,
  );
  assert.deepEqual([error.source, error.excerpt], [file, excerpt]);
});

test("lines and columns stay correct over many pieces, with any line end, and with none", async () => {
  for (const end of ["\n", "\r\n", "\r"]) {
    const xmlString = `<r>${`<a k="é">text</a><?pi${end}?>${end}`.repeat(20_000)}  &</r>`;
    assert.match((await trace(Buffer.from(xmlString))).error, /^BARE_AMPERSAND 40001:3 /);
  }
  assert.match((await trace({ xmlString: `<r>\n${"<a/>".repeat(50_000)}&</r>` })).error, /^BARE_AMPERSAND 2:200001 /);
});

test("the nodes before an error are delivered, and the error is thrown again by each later read", async () => {
  const reader = new XmlReader({ xmlString: "<r><a/><b/></x>" });
  assert.deepEqual(
    [1, 2, 3].map(() => reader.read() && reader.name),
    ["r", "a", "b"],
  );
  assert.equal(await faultOf(() => reader.read()), await faultOf(() => reader.readAsync()));
});

test("errors with an unambiguous meaning are warnings in normal mode and errors in strict mode", async () => {
  const tolerated = {
    BAD_DECLARATION: '\n <?xml version="1.0"?><r/>',
    ENCODING_MISMATCH: '<?xml version="1.0" encoding="UTF-16"?><r/>',
    BAD_CHARACTER: "<r/>\n\0\0\x1a",
  };
  for (const [code, xml] of Object.entries(tolerated)) {
    assert.deepEqual(await reread(Buffer.from(xml)), { xml: "<r/>", warnings: [code] });
    assert.equal((await faultOf(() => reread(Buffer.from(xml), { mode: "strict" }))).code, code);
  }
});

test("no control character of a file reaches a message", async () => {
  const { message } = await faultOf(() => reread({ xmlString: "<r>\x9b31m \x1b[2J</r>" }));
  assert.doesNotMatch(message, /[\x1b\x9b]/);
});

test("XML 1.1 may refer to control characters", async () => {
  const { nodes, error } = await trace({ xmlString: '<?xml version="1.1"?><r>&#1;\x85</r>' });
  assert.deepEqual([nodes.find(([type]) => type === "Text")[3], error], ["\x01\n", undefined]);
});

const UNCLOSED = {
  "comment that begins on line 2": ["<r>\n<!-- old ->\n<a/>\n</r>", "<r>\n<!-- old ->\n<a/>\n<!-- new -->\n</r>"],
  "CDATA section that begins on line 2": ["<r>\n<![CDATA[ a ]>\n</r>\n"],
  "processing instruction that begins on line 3": ["<r>\n\n<?pi a >\n</r>\n"],
  "XML declaration that begins on line 1": ['<?xml version="1.0"\n'],
  "DOCTYPE that begins on line 2": ["\n<!DOCTYPE r [\n<!ELEMENT r ANY>\n<r/>"],
  "comment that begins on line 3": ["<!DOCTYPE r [\n<!ELEMENT r ANY>\n<!-- a\n]>\n<r/>"],
  "ENTITY declaration that begins on line 2": [
    '<!DOCTYPE r [\n<!ENTITY a "b>\n]>\n<r/>',
    '<!DOCTYPE r [\n<!ENTITY a "b"\n<!ENTITY c "d">\n]>\n<r/>',
  ],
  "ATTLIST declaration that begins on line 2": ["<!DOCTYPE r [\n<!ATTLIST r a CDATA #IMPLIED\n]>\n<r/>"],
};

for (const [name, documents] of Object.entries(UNCLOSED)) {
  test(`an error names the unclosed ${name}`, async () => {
    for (const xml of documents) {
      for (const source of [{ xmlString: xml }, inChunks(xml)]) assert.match((await trace(source)).error, RegExp(name));
    }
  });
}

test("an unclosed comment is also named in lenient mode, and when it exceeds the limit for a token", async () => {
  const xmlString = `<r>\n<!-- old ->\n${"<a/>\n".repeat(20_000)}</r>`;
  assert.match((await trace({ xmlString }, { mode: "lenient" })).error, /^TRUNCATED .*comment that begins on line 2/);
  assert.match(
    (await trace({ xmlString }, { limits: { token: 999 } })).error,
    /^LIMIT .*comment that begins on line 2/,
  );
});

test("a second byte-order mark is one warning in normal mode, and an error in strict mode", async () => {
  const xmlString = '\ufeff\ufeff\ufeff<?xml version="1.0"?><r>\ufeff</r>';
  const bytes = Buffer.from(xmlString);
  for (const source of [
    { xmlString },
    inChunks(xmlString),
    bytes,
    inChunks(bytes),
    Buffer.from(xmlString, "utf16le"),
  ]) {
    assert.deepEqual(await reread(source), { xml: "<r>\ufeff</r>", warnings: ["OUTSIDE_ROOT"] });
  }
  assert.match((await trace(bytes, { mode: "strict" })).error, /^OUTSIDE_ROOT 1:1 .*byte-order mark/);
});

test("in an external entity, a second byte-order mark is content", () => {
  for (const encoding of ["utf8", "utf16le"]) {
    const resolveEntity = () => Buffer.from("\ufeff\ufeffx", encoding);
    const xmlString = '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>';
    const values = [...new XmlReader({ xmlString }, { mode: "strict", resolveEntity })].map(({ value }) => value);
    assert.equal(values.at(-2), "\ufeffx");
  }
});
