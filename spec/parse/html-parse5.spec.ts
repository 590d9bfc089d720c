import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parse } from "parse5";
import { chunkSizes, seeded } from "../support/documents.ts";
import { inChunks, trace } from "../support/reading.ts";

const html = { mode: "html" };
const one = (list) => fc.constantFrom(...list.split(" "));
const joined = (part, maxLength) => fc.array(part, { maxLength, size: "max" }).map((parts) => parts.join(""));
const sequence = (...parts) => fc.tuple(...parts).map((written) => written.join(""));
const maybe = (text) => fc.constantFrom("", text);

/** Every start tag has an attribute, which distinguishes it from an element that parse5 adds. */
const start = (list) =>
  fc.tuple(one(list), fc.nat(9), one("> > > />")).map(([name, id, end]) => `<${name} id="${id}"${end}`);
const end = (list) => one(list).map((name) => `</${name}>`);
const text = fc.constantFrom("a", "b c", " ", "&amp;");
const tags = (list, length, ...more) =>
  joined(fc.oneof({ arbitrary: start(list), weight: 4 }, { arbitrary: end(list), weight: 2 }, text, ...more), length);

const FLOW = "p div li ul ol dl dd dt h1 h2 button span my-tag form address section object hr br input";
const RUBY = "ruby rb rp rt rtc option optgroup span p";
const FOREIGN = "svg math g clipPath desc foreignObject mi mglyph annotation-xml link p div span li";
const FORMATTING = "a b nobr p div li ul button object";

const select = sequence(start("select"), tags("option optgroup", 6, end("div p li")), one("</select> <input/id=0>"));

function table(levels) {
  const content = tags(FLOW, 4, select, end("body html col colgroup"), ...(levels > 1 ? [table(levels - 1)] : []));
  const cell = sequence(start("td th"), content, fc.oneof(maybe("</tr>"), end("td th")));
  const rows = joined(sequence(maybe('<tr id="0">'), joined(cell, 3), maybe("</tr>")), 2);
  const wrapped = (name, inner) => sequence(start(name), inner, maybe(`</${name}>`));
  const sections = ["thead", "tbody", "tfoot"].map((name) => wrapped(name, rows));
  const part = fc.oneof(rows, wrapped("caption", content), wrapped("colgroup", joined(start("col"), 2)), ...sections);
  return sequence(start("table"), joined(part, 3), fc.constant("</table>"));
}

/** The last text keeps whitespace after `</body>`, which html mode leaves outside the body, out of the comparison. */
const page = (body) =>
  sequence(
    maybe("<!DOCTYPE html>"),
    fc.constant('<html id="0"><head id="0">'),
    joined(fc.constantFrom('<meta id="0">', '<title id="0">a<b></title>', " ", "</div>"), 3),
    fc.constantFrom('<body id="0">', '</head><body id="0">', "a", '<div id="0">'),
    body,
    fc.constant("z"),
    maybe("</body></html>"),
  );

function outlineOfParse5(node, hidden) {
  if (node.nodeName === "#text") return node.value;
  const { tagName, attrs = [], childNodes = [] } = node;
  const content = childNodes.map((child) => outlineOfParse5(child, hidden)).join("");
  if (hidden.includes(tagName) || (attrs.length === 0 && tagName !== "p" && tagName !== "br")) return content;
  return `<${tagName}>${attrs.map(({ name, value }) => `[${name}=${value}]`).join("")}${content}</${tagName}>`;
}

function outlineOfNodes(nodes, hidden) {
  let outline = "";
  let isHidden = false;
  for (const [type, name, , value, , , , isEmpty] of nodes) {
    if (type !== "Attribute") isHidden = type === "DocumentType" || hidden.includes(name);
    if (isHidden) continue;
    if (type === "Element") outline += isEmpty ? `<${name}></${name}>` : `<${name}>`;
    else if (type === "EndElement") outline += `</${name}>`;
    else if (type === "Attribute") outline = outline.replace(/(<\/\w+>)?$/, `[${name}=${value}]$&`);
    else outline += value;
  }
  return outline;
}

for (const [title, body, hidden = []] of [
  ["blocks, lists and forms close where parse5 closes them", tags(FLOW, 20, end("body html head td tr table"))],
  ["ruby parts and options close where parse5 closes them", tags(RUBY, 14, select)],
  ["the parts of nested tables close where parse5 closes them", tags(FLOW, 5, { arbitrary: table(2), weight: 4 })],
  ["SVG and MathML close where parse5 closes them", tags(FOREIGN, 16)],
  ["misnested formatting leaves blocks and text where parse5 has them", tags(FORMATTING, 14), ["a", "b", "nobr"]],
]) {
  test(`${title}, in any chunks`, async () => {
    const property = fc.asyncProperty(page(body), chunkSizes, async (xmlString, sizes) => {
      const chunked = await trace(inChunks(xmlString, sizes), html);
      assert.equal(outlineOfNodes(chunked.nodes, hidden), outlineOfParse5(parse(xmlString), hidden));
      assert.deepEqual(chunked, await trace({ xmlString }, html));
    });
    await fc.assert(property, seeded(150));
  });
}

test("broken markup produces the same nodes and positions in any chunks", async () => {
  const piece = fc.oneof(
    one(`< > </ /> <!-- --> - <![CDATA[ ]]> <? <! <!> & &amp ; &not i n &# x41 = " ' <a <p> </p <sc é \n \r\n`),
    one("<script> </script <title> </title> <svg> <head> <body> </body> <html> </html> <!doctype>"),
    fc.constantFrom(" ", `${"x".repeat(300)}\n`),
  );
  const property = fc.asyncProperty(joined(piece, 16), chunkSizes, async (xmlString, sizes) => {
    assert.deepEqual(await trace(inChunks(xmlString, sizes), html), await trace({ xmlString }, html));
  });
  await fc.assert(property, seeded(300));
});
