import assert from "node:assert/strict";
import { test } from "node:test";
import { fileWith, pulltag } from "../support/world.ts";

const LEDGER = fileWith(`<ledger>
<account><iban>X1</iban><open>1</open><entry on="2023-12-31 23:00:00"><sum>5</sum></entry><entry on="2024-01-01"><sum>6</sum></entry></account>
<account><open>0</open><entry on="2024-02-01T08:00:00Z" Ref="😀r"><sum>7</sum><kv k="a" v="1"/><kv k="__proto__" v="2"/></entry></account>
</ledger>`);
const LATE = fileWith("<bill><item>tea</item><total>4</total></bill>");

const csv = (path, ...flags) => [LEDGER, path, "--format", "csv", ...flags];
const json = (fields) => [LEDGER, "entry[kv]", "--fields-json", JSON.stringify(fields)];

for (const [what, args, output, warning = /^$/] of [
  ["an earlier child of the parent", csv("entry", "-f", "../iban", "-f", "sum"), "iban,sum\nX1,5\nX1,6\n,7\n"],
  ["a test of one", csv("account[open=1]/entry", "-f", "sum"), "sum\n5\n6\n"],
  ["the same with jobs", csv("account[open=1]/entry", "-f", "sum", "-j2"), "sum\n5\n6\n", /^note: .*looks back/],
  ["the sibling before", csv("entry", "-f", "n=name(preceding-sibling::*[1])"), "n\nopen\nentry\nopen\n"],
  ["a late value", [LATE, "item", "-f", "../total"], '{"total":null}\n', /^warning: .*total/],
  ["computed fields", csv("entry[kv]", "-f", "n=count(kv)", "-f", "k=kv[last()]/@k"), "n,k\n2,__proto__\n"],
  ["characters, not units", csv("entry[string-length(@Ref)=2]", "-f", "s=substring(@Ref,2)"), "s\nr\n"],
  ["file and line", csv("entry[kv]", "-f", "f=file()", "-f", "l=line()"), `f,l\n${LEDGER},3\n`],
  ["a keyed field", json({ x: { path: "kv", key: "@k", value: "@v" } }), '{"x":{"a":"1","__proto__":"2"}}\n'],
  [
    "numeric names",
    [LEDGER, "entry[kv]", "-f", "z=sum", "-f", "9=sum", "-f", "1=kv/@v"],
    '{"z":"7","9":"7","1":"1"}\n',
  ],
  [
    "numeric names in nested fields, as XML",
    [
      LEDGER,
      "entry[kv]",
      "--format",
      "xml",
      "--fields-json",
      '{"z":[{"fields":{"b":"@k","1":"@v"},"path":"kv[1]"}],"2":"sum"}',
    ],
    '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n<record><z><b>a</b><field name="1">1</field></z><field name="2">7</field></record>\n</records>\n',
  ],
  ["a union that looks back", csv("entry[kv]", "-f", "n=count(../open|ancestor::*/open|@on|@*)"), "n\n3\n"],
  ["a field as XML", json({ x: { path: "sum", as: "xml" } }), '{"x":"<sum>7</sum>"}\n'],
  ["dates", csv("entry[@on >= $from]", "--var", "from=2024-01-01", "-f", "sum"), "sum\n6\n7\n"],
  ["a day with its hours", csv("entry[@on <= '2023-12-31']", "-f", "sum"), "sum\n5\n"],
  ["a word that is no date", csv("entry[sum=5 or @on > 'May']", "-f", "sum"), "sum\n5\n", /^warning: .*"May"/],
  [
    "a field that never matches",
    csv("entry[kv]", "-f", "ref", "-f", "sum"),
    "ref,sum\n,7\n",
    /^warning: .*"@Ref"\?\n$/,
  ],
  ["every column", csv("account/entry[not(kv)]", "--auto-fields"), "on,sum\n2023-12-31 23:00:00,5\n2024-01-01,6\n"],
]) {
  test(`select takes ${what}`, () => {
    const { status, stdout, stderr } = pulltag(["select", ...args]);
    assert.deepEqual([status, stdout], [0, output]);
    assert.match(stderr, warning);
  });
}

test("a field that matches in any file or part gives no warning, and one that matches in none gives one", () => {
  const rows = `<r>${`<i><a>${"x".repeat(500)}</a></i>`.repeat(12_000)}`;
  const files = [fileWith(`${rows}</r>`), fileWith(`${rows}<i><b/></i></r>`)];
  for (const jobs of ["1", "2"]) {
    const { stderr } = pulltag(["select", ...files, "i", "-f", "b", "-f", "A", "-j", jobs]);
    assert.equal(stderr, 'warning: The field "A" matches in no record. Did you mean "a"?\n');
  }
});
