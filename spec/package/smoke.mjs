// Uses each part of the installed package that depends on the runtime. The argument is the number of rows in rows.xml.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import zlib from "node:zlib";
import { records, renderToString, safeHtml } from "pulltag";
import { Engine } from "pulltag/pages";
import { parallelRecords } from "pulltag/parallel";
import { XmlTool } from "pulltag/tools";

const options = { fields: { n: "@n" }, onWarning: assert.ifError };

async function readsAll(rows) {
  let count = 0;
  for await (const { n } of rows) assert.equal(n, String(count++));
  assert.equal(count, Number(process.argv[2]));
}

// Without programs, the libraries and the runtime's own decoders do the work.
process.env.PATH = "";
for (const file of ["rows.xml", "rows.xml.gz", "rows.xml.xz", "rows.zip"])
  await readsAll(records(file, "row", options));
await readsAll(parallelRecords("rows.xml", "row", { ...options, jobs: 2, partSize: 200_000 }));
if (zlib.createZstdDecompress && !process.versions.bun && !process.versions.deno) {
  await readsAll(records("rows.xml.zst", "row", options));
  const packed = readFileSync("rows.xml.zst");
  const wrongChecksum = packed.map((byte, at) => (at === packed.length - 1 ? byte ^ 1 : byte));
  for (const bytes of [wrongChecksum, packed.subarray(0, -100)])
    await assert.rejects(readsAll(records(bytes, "row", options)), { code: "COMPRESSION" });
}

// These load their libraries with require().
const text = (source, more) => [...records(source, "a", { fields: { text: "." }, ...more })][0].text;
assert.equal(text({ xmlString: "<p><a>&eacute;" }, { mode: "html" }), "é");
assert.equal(text(Buffer.from("<a>\x82\xa0</a>", "latin1"), { encoding: "shift_jis" }), "あ");
assert.equal(await renderToString(safeHtml({ value: "<b onclick=x>y" })), "<b>y</b>");
assert.equal(new XmlTool().parse("<a><b>1</b></a>").find("b").text, "1");

writeFileSync("note.xml", "<note><t>old</t></note>");
writeFileSync(
  "edit.jsp",
  `<fp:resource id="note"><fp:resource-file>note.xml</fp:resource-file><fp:resource-node>/note</fp:resource-node></fp:resource>
<fp:if-post><fp:write to="note" select="t">\${param.t}</fp:write></fp:if-post><fp:read from="note" select="t"/>`,
);
const post = new Request("http://localhost/edit.jsp", { method: "POST", body: new URLSearchParams({ t: "a & b" }) });
assert.equal((await (await new Engine({ root: "." }).fetch(post)).text()).trim(), "a &amp; b");
assert.equal(readFileSync("note.xml", "utf8"), "<note><t>a &amp; b</t></note>");
console.log("passed");
