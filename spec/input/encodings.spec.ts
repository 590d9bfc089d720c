import assert from "node:assert/strict";
import { test } from "node:test";
import { faultOf, inChunks, reread, trace, xmlOf } from "../support/reading.ts";
import { fileWith } from "../support/world.ts";

const declared = (label, hex) =>
  Buffer.concat([
    Buffer.from(`<?xml version="1.0" encoding="${label}"?>\n<r>`),
    Buffer.from(hex, "hex"),
    Buffer.from("</r>"),
  ]);

for (const [labels, hex, text] of [
  ["UTF-8 utf8", "e282acefbfbdf09f9880", "€\ufffd😀"],
  ["ISO-8859-1 latin1", "e980", "é\x80"],
  ["windows-1252 CP1252", "e980", "é€"],
  ["ISO-8859-2 iso8859_2", "b1", "ą"],
  ["ISO-8859-9", "f0", "ğ"],
  ["ISO-8859-15", "a4", "€"],
  ["windows-1251 cp1251", "dfe7", "Яз"],
  ["KOI8-R koi8r", "f1da", "Яз"],
  ["Shift_JIS cp932 sjis", "93fa967b955c", "日本表"],
  ["EUC-JP", "c6fccbdc", "日本"],
  ["ISO-2022-JP", "1b2442467c4b5c1b2842", "日本"],
  ["GBK gb2312 cp936", "d6d0cec4", "中文"],
  ["GB18030", "9439fc368431a437", "😀\ufffd"],
  ["Big5 cp950", "a4a4a4e5", "中文"],
  ["EUC-KR cp949", "c7d18c63", "한똠"],
]) {
  test(`${labels} is read, also when its characters straddle chunks`, async () => {
    for (const label of labels.split(" ")) {
      for (const source of [declared(label, hex), inChunks(declared(label, hex))]) {
        assert.deepEqual(await reread(source, { mode: "strict" }), { xml: `<r>${text}</r>`, warnings: [] });
      }
    }
  });
}

test("a file reads the same however it was saved, and whatever its path is", async () => {
  const body = '\n<r k="é">\n  <a>café\nau lait</a>\n</r>';
  const clean = (await trace({ xmlString: `<?pi?>${body}` })).nodes.slice(2);
  const saved = (label, end) => `<?xml version="1.0" encoding="${label}"?>${body}`.replaceAll("\n", end);
  for (const end of ["\n", "\r\n", "\r"]) {
    const wide = saved("UTF-16", end);
    const forms = [`\ufeff${wide}`, wide].flatMap((text) => [
      Buffer.from(text, "utf16le"),
      Buffer.from(text, "utf16le").swap16(),
    ]);
    for (const bytes of [
      ...forms,
      Buffer.from(`\ufeff${saved("UTF-8", end)}`),
      Buffer.from(saved("cp1252", end), "latin1"),
    ]) {
      for (const source of [fileWith(bytes, "мои файлы/書 #1%20.xml"), inChunks(bytes)]) {
        const { nodes, ...rest } = await trace(source);
        assert.deepEqual([nodes.slice(4), rest], [clean, { warnings: [], error: undefined }]);
      }
    }
  }
});

test("a bad byte is an error at its position, after what came before it", async () => {
  for (const [label, hex] of [
    ["UTF-8", "41e9"],
    ["UTF-8", "41eda080"],
    ["US-ASCII", "41e9"],
    ["Shift_JIS", "418120"],
    ["windows-1253", "41aa"],
  ]) {
    for (const source of [declared(label, hex), inChunks(declared(label, hex))]) {
      const { nodes, error } = await trace(source);
      assert.match(error, /^BAD_BYTES 2:5 .*option encoding/);
      assert.equal(nodes.at(-1)[1], "r");
    }
  }
  assert.match((await trace(Buffer.from("\ufeff<r>a\ud800b</r>", "utf16le"))).error, /^BAD_BYTES 1:5 /);
});

test("the order of precedence is the option, the byte-order mark, the HTTP charset, the declaration", async () => {
  const response = (bytes) => new Response(bytes, { headers: { "content-type": 'text/xml; charset="koi8-r"' } });
  assert.equal(await xmlOf(response(declared("latin1", "f1"))), "<r>Я</r>");
  assert.equal(await xmlOf(response(Buffer.from("\ufeff<r>é</r>"))), "<r>é</r>");
  assert.equal(await xmlOf(response(declared("utf-8", "f1")), { encoding: "latin1" }), "<r>ñ</r>");
});

test("text given as a string ignores its declared encoding", async () => {
  assert.deepEqual(await reread({ xmlString: '\ufeff<?xml version="1.0" encoding="utf-16"?><r>é</r>' }), {
    xml: "<r>é</r>",
    warnings: [],
  });
});

test("an encoding that is not known is named", async () => {
  assert.match((await faultOf(() => reread(declared("x-mine", "41")))).reason, /"x-mine" is not supported/);
  assert.match((await faultOf(() => reread(Buffer.from("fffe00003c000000", "hex")))).reason, /UTF-32/);
});
