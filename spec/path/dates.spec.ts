import assert from "node:assert/strict";
import { test } from "node:test";
import { query } from "../../lib/edit/store/query.ts";
import { readTable } from "../../lib/edit/store/read-table.ts";
import { records } from "../../lib/index.ts";
import { parseXPath } from "../../lib/path/grammar.ts";
import { comparisonWarnings } from "../../lib/path/ordering.ts";
import { XmlTool } from "../../lib/tools/index.ts";

for (const [a, b, expected] of [
  ["2023-12-31", "2024-01-01", "< <="],
  ["2024-01-01T23:59:59-08:00", "2024-01-01", "<= >="],
  ["2024-01-02+14:00", "2024-01-01T23:00:00Z", "> >="],
  ["2024-01-01T01:00:00+02:00", "2023-12-31T23:30:00Z", "< <="],
  ["2024-01-01 12:00:00 +0100", "2024-01-01T11:00", "<= >="],
  ["2024-01-01T00:00:00.000000002Z", "2024-01-01T00:00:00,000000001Z", "> >="],
  ["2024-02-29T24:00:00", "2024-03-01T00:00:00Z", "<= >="],
  ["0099-01-01T00:00", "1950-01-01T00:00", "< <="],
  [" 2024-01-02 ", "2024-01-01", "> >="],
  ["2023-02-29", "2023-01-01", ""],
  ["2024-01-01T25:00", "2023-01-01", ""],
  ["2025", "2024-01-01", ""],
  ["2024-01-01", "soon", ""],
  ["10", "9", "> >="],
]) {
  test(`"${a}" against "${b}" passes ${expected || "no ordering"}, however the test is written`, () => {
    const xmlString = `<r><i a="${a}"><a>${a}</a><b>${b}</b></i></r>`;
    for (const form of [`@a ? '${b}'`, "a ? $b", "a ? b", "string(a) ? $b"]) {
      const passes = (operator) =>
        [...records({ xmlString }, `i[${form.replace("?", operator)}]`, { variables: { b } })].length > 0;
      assert.equal(["<", "<=", ">", ">="].filter(passes).join(" "), expected, form);
    }
  });
}

test("XmlTool and forms do not order dates", async () => {
  const xml = '<r><i d="2024-05-01"/></r>';
  const table = await readTable(xml, "d.xml", "d.xml");
  for (const path of ["//i[@d > '2024-01-01']", "//i['2024-01-01' < @d]/.."]) {
    assert.equal(new XmlTool().parse(xml).find(path), null);
    assert.equal(
      query(table, "d.xml", 0, path, (nodes) => nodes.length),
      0,
    );
  }
});

test("a relational comparison with a string that is neither number nor date warns at that string", () => {
  const path = "a[@x > '01/02/2024'][b[$v <= .]][@x < '2024-01-01'][@x > '5'][@x = 'y'][@x < $n]";
  const warnings = comparisonWarnings(parseXPath(path), path, { variables: { v: "soon", n: 1 } });
  assert.deepEqual(
    warnings.map(({ code, column }) => `${code} ${column}`),
    ["BAD_VALUE 8", "BAD_VALUE 24"],
  );
  assert.match(warnings[0].reason, /^"01\/02\/2024" is neither a number nor an ISO 8601 date/);
  assert.match(warnings[1].reason, /^\$v is "soon", which is neither/);
});
