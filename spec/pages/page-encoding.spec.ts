import assert from "node:assert/strict";
import { test } from "node:test";
import { Engine } from "../../lib/pages/index.ts";
import { folderWith } from "../support/world.ts";

const render = async (bytes, files = {}) =>
  (await new Engine({ root: folderWith({ "p.jsp": bytes, ...files }) }).getTemplate("p.jsp")).renderToString();
const latin1 = (text) => Buffer.from(text, "latin1");
const page = (attributes) => `<%@ page ${attributes} %>`;
const LATIN = page('pageEncoding="ISO-8859-1"');
const LONG_COMMENT = `<%-- ${"x".repeat(5000)} --%>`;

test("the encoding is found in any page directive outside comments", async () => {
  for (const start of [
    LATIN,
    LONG_COMMENT + LATIN,
    page('import="java.util.*"') + LATIN,
    page('contentType="text/html; charset=UTF-8"') + LATIN,
    page('contentType="text/html; charset=KOI8-R"') + LATIN,
    `<%-- ${page('pageEncoding="KOI8-R"')} --%>${LATIN}`,
    page(`info="pageEncoding='KOI8-R' %>" pageEncoding = 'ISO-8859-1'`),
    page('session="false"') + page(`contentType='text/html; Charset="ISO-8859-1"'`),
  ])
    assert.equal(await render(latin1(`${start}é`)), "é", start.slice(-120));
  assert.equal(await render(latin1(`é${LONG_COMMENT}${LATIN}`)), "é");
  assert.equal(await render(`<%-- ${LATIN} --%>é`), "é");
  assert.equal(
    await render(`${page('contentType="text/html; charset=ISO-8859-1"')}${page('pageEncoding="UTF-8"')}é`),
    "é",
  );
});

test("a byte order mark takes precedence, and an include has its own encoding", async () => {
  const text = `\ufeff${LATIN}é`;
  for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()])
    assert.equal(await render(bytes), "é");
  assert.equal(await render('é<%@ include file="i.jspf" %>', { "i.jspf": latin1(`${LONG_COMMENT}${LATIN}é`) }), "éé");
});

test("a mislabelled file stays readable", async () => {
  assert.equal(await render(`${page('session="false"')}${LATIN}é`), "é");
  assert.equal(await render(`${LONG_COMMENT}${LATIN}é`), "é");
  assert.equal(await render(latin1(`<%-- ${LATIN} --%>é`)), "é");
  assert.equal(
    await render(latin1(`${page('contentType="text/html; charset=latin1"')}${page('pageEncoding="UTF-8"')}é`)),
    "é",
  );
  assert.equal(await render(`${LATIN}é`), "Ã©");
  await assert.rejects(render(latin1("é")), { code: "BAD_BYTES" });
});
