import assert from "node:assert/strict";
import { isUtf8 } from "node:buffer";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { XmlReader } from "../../lib/index.ts";
import { sharedModule } from "../../lib/parse/fast/module.ts";
import { Piece } from "../../lib/parse/fast/piece.ts";
import { Parser } from "../../lib/parse/parser.ts";
import { drainAsync, pullForChecking } from "../../lib/parse/pull.ts";
import { SaxesTokenizer } from "../../lib/parse/saxes/tokenizer.ts";
import { chunkSizes, damagedDocument, documentBytes, seeded, soundDocument } from "../support/documents.ts";
import { faultOf, inChunks, outcomeOf, trace } from "../support/reading.ts";
import { BOOKS, ROOT } from "../support/world.ts";

for (const mode of ["strict", "normal", "lenient"]) {
  test(`in ${mode} mode the fast path changes no node, position, warning or error, however the input is split`, async () => {
    const property = fc.asyncProperty(fc.oneof(soundDocument, damagedDocument), chunkSizes, async (xml, sizes) => {
      const plain = await trace({ xmlString: xml }, { mode, fastPath: false });
      assert.deepEqual(await trace({ xmlString: xml }, { mode }), plain);
      const cut = await trace(inChunks(xml, sizes), { mode });
      assert.deepEqual(cut, await trace(inChunks(xml, sizes), { mode, fastPath: false }));
      // Whether a malformed start is detected as HTML depends on how much of it has arrived.
      if (!plain.error?.startsWith("NOT_XML")) assert.deepEqual(cut, plain);
    });
    await fc.assert(property, seeded(500));
  });
}

for (const mode of ["normal", "lenient"]) {
  test(`in ${mode} mode the fast path does not change the result for invalid UTF-8, or for split characters and CRLF`, async () => {
    const property = fc.asyncProperty(documentBytes, chunkSizes, async (bytes, sizes) => {
      assert.deepEqual(await trace(bytes, { mode }), await trace(bytes, { mode, fastPath: false }));
      assert.deepEqual(
        await trace(inChunks(bytes, sizes), { mode }),
        await trace(inChunks(bytes, sizes), { mode, fastPath: false }),
      );
    });
    await fc.assert(property, seeded(400));
  });

  test(`in ${mode} mode skipped content produces the same warnings and errors as content that is read`, async () => {
    const limits = fc.constantFrom({}, {}, { depth: 3 }, { token: 30 }, { attributes: 2 });
    const property = fc.asyncProperty(documentBytes, chunkSizes, limits, async (bytes, sizes, limits) => {
      const { warnings, error } = await trace(inChunks(bytes, sizes), { mode, limits, fastPath: false });
      const skipped = await outcomeOf((onWarning) =>
        drainAsync(pullForChecking(new Parser(inChunks(bytes, sizes), { mode, limits, onWarning }))),
      );
      assert.deepEqual(skipped, { warnings, error });
    });
    await fc.assert(property, seeded(600));
  });
}

test("every short sequence of bytes is valid for the fast path exactly if TextDecoder and XML allow it", () => {
  const edges = [0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbd, 0xbe, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef];
  const all = [...edges, 0xf0, 0xf1, 0xf4, 0xf5, 0xff];
  const sequences = all.flatMap((a) => all.flatMap((b) => all.flatMap((c) => [0x41, 0xbf].map((d) => [a, b, c, d]))));
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  for (const [index, sequence] of sequences.entries()) {
    const bytes = Uint8Array.from([...Array(index % 35).fill(0x61), ...sequence]);
    const text = decoder.decode(bytes);
    const isValid = isUtf8(bytes) && !/[\ufffe\uffff]/.test(text);
    assert.equal(Piece.of(sharedModule(), "", bytes)?.text, isValid ? text : undefined, String(sequence));
  }
});

test("lines, columns and excerpts are the same with and without the fast path after many pieces that were never decoded", async () => {
  for (const unit of ["<a k='語😀'>é</a>", "<a>x</a>\r\n", "<a k='\n'>😀\r</a>"]) {
    const bytes = Buffer.from(`<r>${unit.repeat(30_000)}<b>&</b></r>`);
    const check = (fastPath) => faultOf(() => drainAsync(pullForChecking(new Parser(bytes, { fastPath }))));
    assert.equal((await check(true)).message, (await check(false)).message);
  }
});

test("the fast path reads the simple tokens, and leaves almost nothing to saxes", (t) => {
  const steps = t.mock.method(SaxesTokenizer.prototype, "advance");
  const xml = `<r>${"<größe k=\"a&amp;b\" p = '😀'>text &#65;<!-- c --><![CDATA[<]]><e/></größe >\n".repeat(5000)}</r>`;
  assert.equal([...new XmlReader({ xmlString: xml })].length, 35_002);
  assert.ok(steps.mock.callCount() < 40, `saxes read ${steps.mock.callCount()} tokens`);
});

test("documents with more names than the table holds can be read alternately", () => {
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
  for (const unit of ["<a/>x", '<a b="" c="" d=""/>', "x<a>y</a>", "<!--x<>x<>x<>x<>x-->"]) {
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
