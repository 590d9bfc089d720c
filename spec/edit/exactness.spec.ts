import assert from "node:assert/strict";
import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { seeded, soundDocument } from "../support/documents.ts";
import { formSite, resource, write } from "../support/forms.ts";
import { trace } from "../support/reading.ts";

const one = (...values) => fc.constantFrom(...values);
const SAVED_AS = {
  "UTF-8": (text) => Buffer.from(text),
  utf8: (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "utf-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "ISO-8859-1": (text) => Buffer.from(text.replace(/[^\0-\xff]/gu, "ÿ"), "latin1"),
};

/** What a write selects, and the target as: what stays before, what is replaced, what stays after. */
const targets = one(
  ["t", "<target><t  a='1'>", "old &amp; text", "</t ></target>"],
  ["t", "<target><t>", "<![CDATA[old]]>", "</t></target>"],
  ["t", "<target><t>", "old", "<!-- stays --><u/></t></target>"],
  ["t", "<target><t", "/>", "</target>"],
  ["@k", "<target j='k=\"no\"' k = '", "old", "'/>"],
  ["@k", '<target\r\n k="', "&lt;", '" j="2"></target>'],
  ["@k", "<target j='1'", "", " />"],
  ["t/u", "<target>\r\n\t<s/>", "", "\r\n</target>"],
);
const value = fc.string({ unit: one(..."<>&\"' \t\né€語😀\x85a".split(/(?:)/u), "]]>"), minLength: 1, maxLength: 6 });

test("after an edit the value reads back, and every byte outside the edited span is the same", async () => {
  const property = fc.asyncProperty(
    soundDocument,
    targets,
    one(...Object.keys(SAVED_AS)),
    fc.boolean(),
    value,
    async (xml, target, label, isFirst, v) => {
      const [select, opening, old, closing] = target;
      const body = `<?xml version="1.0" encoding="${label}"?>\r\n${xml.replace(/^<\?xml.*?\?>/, "")}`;
      const at = isFirst ? body.indexOf('urn:q">') + 7 : body.lastIndexOf("</r>");
      const [head, tail] = [body.slice(0, at) + opening, closing + body.slice(at)];
      const before = SAVED_AS[label](head + old + tail);
      fc.pre((await trace(before)).error === undefined);
      const site = formSite(resource("r", "d.xml", "target") + write(select), { "d.xml": before });
      assert.deepEqual(await site.post({ v }), { status: 200, location: null, text: "" });
      const after = readFileSync(join(site.root, "d.xml"));
      const [headLength, tailLength] = [
        SAVED_AS[label](head).length,
        before.length - SAVED_AS[label](head + old).length,
      ];
      assert.deepEqual(
        [after.subarray(0, headLength), after.subarray(-tailLength)],
        [before.subarray(0, headLength), before.subarray(-tailLength)],
      );
      assert.deepEqual([...records(after, "target", { fields: { v: select } })], [{ v }]);
    },
  );
  await fc.assert(property, seeded(100));
});

test("a character that a legacy encoding lacks becomes a reference", async () => {
  const file = (hex) =>
    Buffer.concat([
      Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><r>'),
      Buffer.from(hex, "hex"),
      Buffer.from("</r>"),
    ]);
  const site = formSite(resource("r", "d.xml", ".") + write("."), { "d.xml": file("41") });
  await site.post({ v: "表é¥" });
  assert.deepEqual(readFileSync(join(site.root, "d.xml")), file(`955c${Buffer.from("&#233;&#165;").toString("hex")}`));
});

test("the file keeps its permissions, a link to it stays a link, and an unchanged value writes nothing", async () => {
  const site = formSite(resource("r", "link.xml", ".") + write("."), { "d.xml": "<r>&#97;</r>" });
  const path = join(site.root, "d.xml");
  symlinkSync(path, join(site.root, "link.xml"));
  chmodSync(path, 0o640);
  const { ino } = statSync(path);
  await site.post({ v: "a" });
  assert.equal(statSync(path).ino, ino);
  await site.post({ v: "b" });
  assert.deepEqual(
    [site.read(), statSync(path).mode & 0o777, lstatSync(join(site.root, "link.xml")).isSymbolicLink()],
    ["<r>b</r>", 0o640, true],
  );
});
