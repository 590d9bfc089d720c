import assert from "node:assert/strict";
import { test } from "node:test";
import { defineTag, defineTagLibrary, Engine } from "../../lib/pages/index.ts";

const evaluate = (page, v?) => new Engine().evaluate(page, { v });

test("formatDate reads a Date, ISO 8601 and RFC 822, and prints anything else as it is", async () => {
  for (const [value, expected] of [
    ["Tue, 03 Jun 2025 23:30:00 -0800", "4 June 2025"],
    [" 3 Jun 25 23:30 EST ", "3 June 2025"],
    ["2025-06-03T01:00:00.5Z", "2 June 2025"],
    ["2025-06-03", "3 June 2025"],
    [new Date(0), "31 December 1969"],
    ["2025-02-30", "2025-02-30"],
    ["3 Jun 2025 10:00 XYZ", "3 Jun 2025 10:00 XYZ"],
    ["<Part 12>", "&lt;Part 12&gt;"],
    [null, ""],
  ]) {
    const page = '<fmt:formatDate value="${v}" dateStyle="long" timeZone="America/Los_Angeles" locale="en_GB"/>';
    assert.equal(await evaluate(page, value), expected);
  }
  const time =
    '<fmt:formatDate var="t" value="2025-06-03T10:00+05:30" type="time" timeStyle="short" timeZone="UTC" locale="de"/>[${t}]';
  assert.equal(await evaluate(time), "[04:30]");
});

test("formatNumber prints numbers, currencies and percentages", async () => {
  for (const [attributes, value, expected] of [
    ['minFractionDigits="2" locale="de"', "1234.5", "1.234,50"],
    ['type="currency" currencyCode="USD" locale="en"', 3, "$3.00"],
    ['type="percent" locale="en"', 0.25, "25%"],
    ['maxFractionDigits="0" locale="en"', 2.5, "2"],
    ['locale="en"', "12345678901234567891", "12,345,678,901,234,567,891"],
    ['locale="en"', "n/a", "n/a"],
    ['locale="en"', "", ""],
  ])
    assert.equal(await evaluate(`<fmt:formatNumber value="\${v}" ${attributes}/>`, value), expected);
});

test("a bad attribute is an error at its tag", async () => {
  for (const tag of ['formatDate timeZone="Moon"', 'formatNumber locale="!"', 'formatNumber type="currency"'])
    await assert.rejects(evaluate(`\n<fmt:${tag} value="1"/>`), { code: "BAD_TAG", line: 2 });
});

test("other fmt names are text without a directive, and an error with one", async () => {
  assert.equal(await evaluate("<fmt:message>a</fmt:message>"), "<fmt:message>a</fmt:message>");
  const directive = '<%@ taglib uri="http://java.sun.com/jsp/jstl/fmt" prefix="fmt" %>';
  await assert.rejects(evaluate(`${directive}<fmt:message/>`), /Unknown tag <fmt:message>/);
});

test("a user's library with the prefix fmt wins", async () => {
  const tags = [defineTag({ name: "formatDate", render: (page) => page.write("mine") })];
  const engine = new Engine({ taglibs: [defineTagLibrary({ uri: "urn:mine", prefix: "fmt", tags })] });
  assert.equal(await engine.evaluate("<fmt:formatDate/>"), "mine");
});
