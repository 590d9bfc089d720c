import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { getValue, html, records, renderToString, XMLTextReader } from "pulltag";
import { parallelRecords, split } from "pulltag/parallel";
import { XmlTool } from "pulltag/tools";
import { seeded } from "../support/documents.ts";
import { collect } from "../support/reading.ts";
import { fileWith } from "../support/world.ts";

const WIKI = `<wiki lang="en">
<page><title>Tide</title><ns>0</ns><rev><id>1</id></rev><rev><id>2</id></rev></page>
<page><title>Talk</title><ns>1</ns><rev><id>3</id></rev></page>
<page><ns>0</ns><rev><id>4</id></rev></page>
</wiki>`;

function read(xmlString, path, fields, options = {}) {
  const warnings = [];
  const rows = [...records({ xmlString }, path, { ...options, fields, onWarning: (one) => warnings.push(one) })];
  return { rows, codes: warnings.map(({ code }) => code), warnings };
}
const column = (xml, path, field, options) => read(xml, path, { x: field }, options).rows.map(({ x }) => x);

for (const [path, field, expected] of [
  ["rev", "../title", ["Tide", "Tide", "Talk", null]],
  ["rev", "ancestor::page/ns", ["0", "0", "1", "0"]],
  ["rev", "concat(../../@lang, ':', ../title, '#', id)", ["en:Tide#1", "en:Tide#2", "en:Talk#3", "en:#4"]],
  ["rev", "preceding-sibling::rev[1]/id", [null, "1", null, null]],
  ["rev", "name(preceding-sibling::*[2])", ["title", "ns", "title", ""]],
  ["rev", "../preceding-sibling::page[1]/title", [null, null, "Tide", "Talk"]],
  ["rev", { path: "count(preceding-sibling::rev)", as: "number" }, [0, 1, 0, 0]],
  [
    "rev",
    ["id | ../ns | ../title"],
    [
      ["Tide", "0", "1"],
      ["Tide", "0", "2"],
      ["Talk", "1", "3"],
      ["0", "4"],
    ],
  ],
  ["rev", { path: "../title", as: "xml" }, ["<title>Tide</title>", "<title>Tide</title>", "<title>Talk</title>", null]],
  ["rev", { path: "id", fields: { t: "../../title" } }, [{ t: "Tide" }, { t: "Tide" }, { t: "Talk" }, { t: null }]],
  ["page[ns=0]/rev", "id", ["1", "2", "4"]],
  ["/wiki/page[title][ns=0]//id", ".", ["1", "2"]],
  ["page[2][ns=1]/rev", "id", ["3"]],
  ["rev[../ns=0 and id > 1]", "id", ["2", "4"]],
  ["rev", "line()", ["2", "2", "3", "4"]],
  ["page", { path: "*[not(*)]", key: "name()" }, [{ title: "Tide", ns: "0" }, { title: "Talk", ns: "1" }, { ns: "0" }]],
  ["page", { path: "rev", key: "name()", value: "id", as: "number" }, [{ rev: 1 }, { rev: 3 }, { rev: 4 }]],
  ["page", "rev[last()]/id", ["2", "3", "4"]],
]) {
  test(`${JSON.stringify(field)} of ${path}`, () => {
    for (const fastPath of [true, false]) {
      const { rows, codes } = read(WIKI, path, { x: field }, { fastPath });
      assert.deepEqual([rows.map(({ x }) => x), codes], [expected, []]);
    }
  });
}

test("what cannot be known in one pass is rejected before reading starts", () => {
  for (const x of ["..", "string(..)", "../text()", "following-sibling::a", "preceding::a", "../a[last()]", "(..)/a"])
    assert.throws(() => records({ xmlString: "" }, "a", { fields: { x } }), { code: "BAD_PATH" }, x);
  for (const path of ["a[b][2]/c", "a[. = 'x']/c", "a[last()]/c"])
    assert.throws(() => records({ xmlString: "" }, path), { code: "BAD_PATH" }, path);
});

test("a value that comes after its record gives one warning, and one that changes nothing gives none", () => {
  const order = "<order><line/><n>9</n></order>";
  assert.deepEqual(read(`<r>${order}${order}</r>`, "line", { n: "../n", t: "." }).codes, ["LATE_VALUE", "NO_MATCH"]);
  assert.deepEqual(read(order, "order[n=9]/line").codes, ["LATE_VALUE", "NO_MATCH"]);
  assert.deepEqual(read(order, "order[not(n=8)]/line").codes, []);
  assert.deepEqual(read("<o><n>1</n><line/><n>2</n></o>", "line", { n: "../n" }).codes, []);
});

test("only what is asked for counts against limits.record", () => {
  const xml = `<r>${"<n>name</n><i/>".repeat(2000)}</r>`;
  const limits = { record: 1000 };
  for (const x of ["../n", "preceding-sibling::n[1]", "count(preceding-sibling::n)", "../n = 'other'"])
    assert.equal(column(xml, "i", x, { limits }).length, 2000);
  assert.throws(() => column(xml, "i", ["preceding-sibling::n"], { limits }), { code: "LIMIT" });
});

test("a field that never matches gives a warning that suggests similar names", () => {
  const xml = '<r><i Id="1"><deep><Title/></deep><n/></i><i><rare/></i></r>';
  const fields = { a: "Id", b: "@id", c: "Title", d: "rare", e: { path: "n", as: "number" } };
  for (const fastPath of [true, false]) {
    const { warnings, codes } = read(xml, "i", fields, { fastPath });
    assert.deepEqual(codes, ["NO_MATCH", "NO_MATCH", "NO_MATCH"]);
    assert.match(warnings.map(({ reason }) => reason).join("\n"), /"a".*"@Id".*\n.*"b".*"@Id".*\n.*"\.\/\/Title"/);
  }
});

test("ordering against a word gives a warning", () => {
  assert.deepEqual(read('<r><i at="1"/></r>', "i[@at = 1 or @at > 'May']").codes, ["BAD_VALUE"]);
});

test("threads return the same rows, and a range rejects a field that looks back", async () => {
  const file = fileWith(WIKI);
  for (const x of ["../title", "line()", "file()", "name(..)"]) {
    const rows = await collect(parallelRecords(file, "rev", { fields: { x }, jobs: 2, partSize: 20 }));
    assert.deepEqual(rows, [...records(file, "rev", { fields: { x } })]);
  }
  const ranges = await split(file, "rev", { parts: 4 });
  for (const range of ranges)
    assert.throws(() => [...records(range, "rev", { fields: { x: "../title" } })], { code: "BAD_RANGE" });
  const lines = ranges.flatMap((range) => [...records(range, "rev", { fields: { x: "line()" } })]);
  assert.deepEqual(
    lines.map(({ x }) => x),
    ["2", "2", "3", "4"],
  );
});

test("getValue looks back and computes", async () => {
  const row = html`${getValue({ select: "../title" })}/${getValue({ select: "id * 2" })}/${getValue({ select: "line()" })};`;
  const page = XMLTextReader({ xmlString: WIKI, select: "page[ns=0]/rev" }, row);
  assert.equal(await renderToString(page), "Tide/2/2;Tide/4/2;/8/4;");
  const inner = XMLTextReader(
    { select: "id" },
    getValue({ select: "../../title/text()" }),
    getValue({ select: "../text()" }),
  );
  assert.equal(await renderToString(XMLTextReader({ xmlString: WIKI, select: "rev" }, inner)), "TideTideTalk");
  const own = XMLTextReader({ xmlString: WIKI, select: "rev" }, getValue({ select: "../text()" }));
  await assert.rejects(async () => renderToString(own), { code: "BAD_PATH" });
  const unknown = XMLTextReader({ xmlString: WIKI, select: "rev" }, getValue({ select: () => "../ns" }));
  await assert.rejects(async () => renderToString(unknown), { code: "BAD_PATH" });
});

const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      fc.constantFrom("a", "b", "c", "r", "r"),
      fc.constantFrom("", ' k="1"', ' k="2"'),
      fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom("", "1", "2"),
        fc.array(tie("element"), { maxLength: 5 }),
        fc.array(tie("element"), { maxLength: 3 }),
      ),
    )
    .map(([name, key, content]) => `<${name}${key}>${[content].flat().join("")}</${name}>`),
}));
const join = (...parts) => fc.tuple(...parts.map((part) => fc.constantFrom(...part))).map((all) => all.join(""));
const DOWN = ["a", "b/c", "*", "a[@k=1]", "b[c]", "a[2]", "a/@k", "@k", ".//c", "r", "b[. = 1]/@k"];
const nodes = fc.oneof(
  join(
    ["", "../", "../../", "ancestor::a/", "ancestor::*[2]/", "ancestor::b[c]/", "ancestor-or-self::*/", "a/../../"],
    DOWN,
  ),
  join(["", "../"], ["preceding-sibling::"], ["a", "*", "r", "b[@k]", "a[c]"], ["", "[1]", "[2]"], ["", "/@k", "/c"]),
);
const expression = fc.oneof(
  nodes,
  fc
    .tuple(
      fc.constantFrom("count(#)", "name(#)", "# = 1", "2 != #", "sum(#)", "not(#)", "# = .", "concat(#, @k)"),
      nodes,
    )
    .map(([form, path]) => form.replace("#", path)),
);

test("a streamed field or predicate equals the result of the same XPath on the whole tree, unless there is a warning", () => {
  let compared = 0;
  fc.assert(
    fc.property(fc.array(element, { maxLength: 4 }), expression, fc.boolean(), (content, xpath, fastPath) => {
      let number = 0;
      const xml = `<t><t>${content.join("")}</t></t>`.replaceAll("<r", () => `<r n="${number++}"`);
      const tool = new XmlTool().parse(xml);
      const texts = (path) => [...(tool.find(path) ?? [])].map((node) => node.find("string(.)").toString());
      const field = read(xml, "r", { n: "@n", x: `string(${xpath})` }, { fastPath });
      if (!field.codes.includes("LATE_VALUE")) {
        for (const { n, x } of field.rows) {
          assert.equal(x, tool.find(`//r[@n=${n}]`).find(`string(${xpath})`).toString());
          compared++;
        }
      }
      // From an ancestor, a path cannot go down and then up.
      for (const path of [
        `r[boolean(${xpath})]`,
        `a[boolean(${xpath.replace("a/../../", "../").replace(/ = \.$/, " = @k")})]/r`,
      ]) {
        const { rows, codes } = read(xml, path, { n: "@n" }, { fastPath });
        // Inside a record, no other is looked for.
        const outermost = `//${path}[not(ancestor::r)]/@n`;
        const top = new Set(texts("//r[not(ancestor::r)]/@n"));
        if (!codes.includes("LATE_VALUE"))
          assert.deepEqual(
            rows.map(({ n }) => n).filter((n) => top.has(n)),
            texts(outermost),
          );
      }
    }),
    seeded(400),
  );
  assert.ok(compared > seeded(400).numRuns / 2, `${compared}`);
});

test("position() and last() are refused outside a predicate of a field, where they would always be 1", () => {
  const read = (field) => [...records({ xmlString: "<r><a><b>x</b><b>y</b></a><a/></r>" }, "a", { fields: { field } })];
  for (const field of [
    "position()",
    "last()",
    "position() + 1",
    "concat(b, last())",
    { path: "b", fields: { n: "position()" } },
  ])
    assert.throws(() => read(field), { code: "BAD_PATH", message: /count\(preceding-sibling::NAME\) \+ 1/ });
  assert.deepEqual(read("count(preceding-sibling::a) + 1"), [{ field: "1" }, { field: "2" }]);
  assert.deepEqual(read("b[position() = last()]"), [{ field: "y" }, { field: null }]);
});

test("an element that a field looks back to counts from its end tag, with or without the fast path", () => {
  for (const fastPath of [true, false]) {
    const { rows, warnings } = read("<r><h><i/>7</h><i/></r>", "i", { x: "ancestor::r/h/text()" }, { fastPath });
    assert.deepEqual(rows, [{ x: null }, { x: "7" }]);
    assert.deepEqual(
      warnings.map(({ code, column }) => [code, column]),
      [["LATE_VALUE", 12]],
    );
  }
});
