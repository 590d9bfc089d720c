import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { XmlReader } from "../../lib/index.ts";
import { SaxesTokenizer } from "../../lib/parse/saxes-tokenizer.ts";
import { chunkSizes, damagedDocument, seeded, soundDocument } from "../support/documents.ts";
import { inChunks, trace } from "../support/reading.ts";
import { BOOKS, ROOT } from "../support/world.ts";

for (const mode of ["strict", "normal", "lenient"]) {
  test(`in ${mode} mode the fast path changes no node, position, warning or error, however the input is cut`, async () => {
    const property = fc.asyncProperty(fc.oneof(soundDocument, damagedDocument), chunkSizes, async (xml, sizes) => {
      const plain = await trace({ xmlString: xml }, { mode, fastPath: false });
      assert.deepEqual(await trace({ xmlString: xml }, { mode }), plain);
      const cut = await trace(inChunks(xml, sizes), { mode });
      assert.deepEqual(cut, await trace(inChunks(xml, sizes), { mode, fastPath: false }));
      // Whether a faulty start is called HTML depends on how much of it has come.
      if (!plain.error?.startsWith("NOT_XML")) assert.deepEqual(cut, plain);
    });
    await fc.assert(property, seeded(500));
  });
}

test("the fast path takes the plain tokens, and leaves saxes next to nothing", (t) => {
  const steps = t.mock.method(SaxesTokenizer.prototype, "advance");
  const xml = `<r>${"<größe k=\"a&amp;b\" p = '😀'>text &#65;<!-- c --><![CDATA[<]]><e/></größe >\n".repeat(5000)}</r>`;
  assert.equal([...new XmlReader({ xmlString: xml })].length, 35_002);
  assert.ok(steps.mock.callCount() < 40, `saxes read ${steps.mock.callCount()} tokens`);
});

test("documents with more names than the table holds can be read in turns", () => {
  const readers = ["a", "b"].map((letter) => {
    const elements = Array.from({ length: 10_000 }, (_, n) => `<${letter}${n} k${letter}${n}="${n}"/>`);
    return [letter, new XmlReader({ xmlString: `<r>${elements.join("")}</r>` })];
  });
  for (const [, reader] of readers) reader.read();
  for (let n = 0; n < 10_000; n++) {
    for (const [letter, reader] of readers) {
      reader.read();
      assert.deepEqual([reader.name, reader.getAttribute(`k${letter}${n}`)], [`${letter}${n}`, `${n}`]);
    }
  }
});

test("the densest markup fits on the tape", async () => {
  for (const unit of ["<a/>x", '<a b="" c="" d=""/>', "x<a>y</a>"]) {
    const xmlString = `<r>${unit.repeat(20_000)}</r>`;
    assert.deepEqual(await trace({ xmlString }), await trace({ xmlString }, { fastPath: false }));
  }
});

test("without WebAssembly, saxes reads everything", () => {
  const script = `delete globalThis.WebAssembly; const { records } = await import("pulltag");
    console.log([...records(process.argv[1], "title")].map((title) => title.text).join())`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script, BOOKS], {
    cwd: ROOT,
    encoding: "utf8",
  });
  assert.equal(output, "Tides & Moons,Dijken en Dammen,Brume\n");
});
