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
    ["3 Jun 2025 01:00 XYZ", "3 June 2025"],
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

const inUtc = (value, timeStyle = "long") =>
  evaluate(
    `<fmt:formatDate value="\${v}" type="both" dateStyle="short" timeStyle="${timeStyle}" timeZone="UTC" locale="de"/>`,
    value,
  );

test("formatDate reads zone names, offsets after GMT, and comments", async () => {
  for (const [zone, expected] of [
    ["CEST", "10:00"],
    ["cet", "11:00"],
    ["JST", "03:00"],
    ["ACST", "02:30"],
    ["NST", "15:30"],
    ["GMT+0200", "10:00"],
    ["UTC-5", "17:00"],
    ["GMT +5:30", "06:30"],
    ["+0200 (CEST)", "10:00"],
    ["+0100 (CEST)", "11:00"],
    ["GMT (UTC)", "12:00"],
    ["(UTC)", "12:00"],
    ["GMT+0200 (Central European Summer Time)", "10:00"],
  ])
    for (const start of ["Mon, 14 Jul 2025 12:00:00", "2025-07-14 12:00:00.25", "Mon Jul 14 2025 12:00:00"])
      assert.equal(await inUtc(`${start} ${zone}`), `14.07.25, ${expected}:00 UTC`, `${start} ${zone}`);
});

test("a time with no zone, or an unknown or ambiguous one, is printed as written and names no zone", async () => {
  for (const zone of ["", "QQT", "IST", "BST", "(IST)"])
    for (const style of ["medium", "long", "full"])
      assert.equal(await inUtc(`14 Jul 2025 12:00 ${zone}`, style), "14.07.25, 12:00:00", zone);
});

test("a day with a zone stays that day", async () => {
  for (const value of ["2025-07-14+14:00", "2025-07-14-11:00", "2025-07-14Z", "14 Jul 2025 +0200", "14 Jul 25 CEST"])
    assert.equal(await inUtc(value), "14.07.25, 00:00:00", value);
});

test("text after a date that is not a zone leaves the value unchanged", async () => {
  for (const rest of [" 9:00 PM", " 9:00 pm (EST)", " 9:00 +2500", " 9:00 to 10:00", " party", " (draft)", "1", "-1"])
    assert.equal(await inUtc(`14 Jul 2025${rest}`), `14 Jul 2025${rest}`);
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
