import assert from "node:assert/strict";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { faultOf, reread, xmlOf } from "../support/reading.ts";
import { folderWith, serve } from "../support/world.ts";

const withSubset = (subset, body) => ({ xmlString: `<!DOCTYPE r [${subset}]>${body}` });

test("entities nest, contain markup, and work in attributes", async () => {
  const subset = `<!ENTITY a "x&b;z"><!ENTITY b "y&#10;"><!ENTITY m "<i k='&a;'>&a;</i>!"><!ENTITY a "second">`;
  assert.equal(
    await xmlOf(withSubset(subset, '<r k="&a;">&m;&m;</r>')),
    '<r k="xy z"><i k="xy z">xy\nz</i>!<i k="xy z">xy\nz</i>!</r>',
  );
});

test("defaults are added, tokens are normalized, and a default may declare a namespace", async () => {
  const subset = '<!ATTLIST p:r xmlns:p CDATA #FIXED "urn:p" t NMTOKENS #IMPLIED d (a|b) "a">';
  assert.equal(await xmlOf(withSubset(subset, '<p:r t=" a  b "/>')), '<p:r t="a b" xmlns:p="urn:p" d="a"/>');
});

for (const [subset, body, reason] of [
  ['<!ENTITY a "&b;"><!ENTITY b "&a;">', "<r>&a;</r>", /refers to itself/],
  ['<!ENTITY a "<i>">', "<r>&a;</i></r>", /"&a;".*<i> is not closed/],
  ['<!ENTITY a "</r><r>">', "<r>&a;</r>", /"&a;".*has no matching start tag/],
  ['<!ENTITY a "<i/>">', '<r k="&a;"/>', /cannot contain "<"/],
  ['<!ENTITY % p "a"><!ELEMENT %p; ANY>', "<r/>", /only between declarations/],
  ["<![INCLUDE[ ]]>", "<r/>", /DTD is malformed|BAD/],
]) {
  test(`${subset} is rejected with an explanation`, async () => {
    assert.match((await faultOf(() => reread(withSubset(subset, body)))).reason, reason);
  });
}

const site = () =>
  folderWith({
    "secret.dtd": '<!ENTITY e "secret">',
    "in/main.dtd": `<?xml encoding="UTF-8"?><!ENTITY % on "INCLUDE"><!ENTITY % more SYSTEM "sub/more.ent">%more;
      <![%on;[<!ATTLIST r k CDATA "%v;" n %type; "1">]]><![IGNORE[<![ x ]]><!ATTLIST r z CDATA "z">]]>`,
    "in/sub/more.ent": '<!ENTITY % type "CDATA"><!ENTITY e "from-%on;">',
    "in/notes.txt": '<!ENTITY e "text">',
    "in/doc.xml": '<!DOCTYPE r SYSTEM "main.dtd" [<!ATTLIST r k CDATA "own">]><r>&e;</r>',
  });

test("the external DTD is read from beside the document, with its parameter entities and conditional sections", async () => {
  const file = join(site(), "in/doc.xml");
  const expected = { xml: '<r k="own" n="1">from-INCLUDE</r>', warnings: [] };
  assert.deepEqual(await reread(file), expected);
  assert.deepEqual(await reread(readFileSync(file), { baseUrl: file }), expected);
  assert.deepEqual(await reread(readFileSync(file), { baseUrl: join(file, "..") }), expected);
  assert.match(
    (await faultOf(() => reread(file, { ignoreDTD: true }))).reason,
    /"&e;".*only the DTD "main.dtd".*ignoreDTD/,
  );
});

test("by default nothing outside the folder is read, nor another kind of file, nor a general entity", async () => {
  const folder = site();
  const baseUrl = join(folder, "in");
  symlinkSync(join(folder, "secret.dtd"), join(baseUrl, "link.dtd"));
  for (const id of ["../secret.dtd", join(folder, "secret.dtd"), "link.dtd", "notes.txt", "sub/..%2F..%2Fsecret.dtd"]) {
    const error = await faultOf(() => reread({ xmlString: `<!DOCTYPE r SYSTEM "${id}"><r>&e;</r>` }, { baseUrl }));
    assert.equal(error.code, "UNDEFINED_ENTITY");
  }
  const general = withSubset('<!ENTITY x SYSTEM "sub/more.ent">', "<r>&x;</r>");
  assert.match((await faultOf(() => reread(general, { baseUrl }))).reason, /external entity.*resolveEntity/);
});

test("a DTD on the web is never fetched and causes no error; a missing relative one is a warning", async (t) => {
  let requests = 0;
  const origin = await serve(t, (_, response) => response.end(String(++requests)));
  assert.deepEqual(await reread({ xmlString: `<!DOCTYPE r PUBLIC "-//X" "${origin}/r.dtd"><r/>` }), {
    xml: "<r/>",
    warnings: [],
  });
  assert.deepEqual(await reread({ xmlString: '<!DOCTYPE r SYSTEM "r.dtd"><r/>' }), {
    xml: "<r/>",
    warnings: ["DTD_UNREAD"],
  });
  assert.equal(requests, 0);
});

test("resolveEntity supplies DTDs and entities, and its own errors pass through", async () => {
  const files = { "r.dtd": '<!ENTITY x SYSTEM "x.xml">', "x.xml": '<?xml encoding="latin1"?><i>\xe9</i>' };
  const source = { xmlString: '<!DOCTYPE r SYSTEM "r.dtd"><r>&x;</r>' };
  assert.equal(await xmlOf(source, { resolveEntity: (id) => Buffer.from(files[id], "latin1") }), "<r><i>é</i></r>");
  await assert.rejects(reread(source, { resolveEntity: () => assert.fail("mine") }), { message: "mine" });
});

test("an error in the external DTD is reported in that file", async () => {
  const folder = folderWith({ "a.dtd": "\n\n<!ELEMENT r>", "doc.xml": '<!DOCTYPE r SYSTEM "a.dtd"><r/>' });
  const { source, line, code } = await faultOf(() => reread(join(folder, "doc.xml")));
  assert.deepEqual([source, line, code], ["a.dtd", 3, "BAD_DTD"]);
});
