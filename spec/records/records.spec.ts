import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { records } from "../../lib/index.ts";
import { damagedDocument, seeded, soundDocument } from "../support/documents.ts";
import { collect, endless, faultOf } from "../support/reading.ts";
import { BOOKS, fileWith, ROOT } from "../support/world.ts";

const rows = (xmlString, path, fields, options = {}) => [...records({ xmlString }, path, { fields, ...options })];

test("fields produce plain objects, the same from the stream and from a tree", async () => {
  const fields = {
    id: "@id",
    shelf: "../@name",
    shop: "../../@name",
    tags: ["tag"],
    none: "note",
    price: { path: "price", as: "number" },
  };
  const expected = [
    { id: "b1", shelf: "sea", shop: "Quay Books", tags: ["sea", "moon"], none: null, price: 12.5 },
    { id: "b2", shelf: "sea", shop: "Quay Books", tags: [], none: null, price: 8 },
    { id: "b3", shelf: "weather", shop: "Quay Books", tags: ["fog"], none: null, price: 20 },
  ];
  assert.deepEqual([...records(BOOKS, "book", { fields })], expected);
  assert.deepEqual(await collect(records(BOOKS, "book[price]", { fields })), expected);
});

test("fields nest, and start at their own element", () => {
  const fields = {
    books: [{ path: "book", fields: { id: "@id", shelf: "../@name" } }],
    first: { path: "book", fields: { t: "title" } },
  };
  const [, weather] = records(BOOKS, "shelf", { fields });
  assert.deepEqual(weather, { books: [{ id: "b3", shelf: "weather" }], first: { t: "Brume" } });
});

test("text stays text, untrimmed unless asked, and text() is an element's own", () => {
  const fields = {
    all: ".",
    own: "text()",
    parts: ["text()"],
    code: "c",
    trimmed: { path: ".", trim: true },
    empty: "e",
  };
  assert.deepEqual(rows("<r> a<c>00420</c>b <e/></r>", "r", fields), [
    { all: " a00420b ", own: " ab ", parts: [" a", "b "], code: "00420", trimmed: "a00420b", empty: "" },
  ]);
});

test("as is not applied to a missing value, returns null for a blank one, and rejects an invalid one with its position", async () => {
  const fields = {
    n: { path: "n", as: "number" },
    b: { path: "@b", as: "boolean" },
    f: { path: "f", as: (text) => text.length },
  };
  assert.deepEqual(rows('<r><i b="TRUE"><n> 1e3 </n><f>ab</f></i><i b="0"><n> </n></i></r>', "i", fields), [
    { n: 1000, b: true, f: 2 },
    { n: null, b: false, f: null },
  ]);
  for (const bad of ["12,5", "0x10", "Infinity", "91000000000000000007"]) {
    for (const path of ["i", "i[n]"]) {
      const error = await faultOf(() => rows(`<r>\n<i>\n  <n>${bad}</n>\n</i></r>`, path, fields));
      assert.deepEqual([error.code, error.line, error.column, error.reason.includes(bad)], ["BAD_VALUE", 3, 3, true]);
    }
  }
});

test("constructor and __proto__ are ordinary names", () => {
  const fields = { ["__proto__"]: "__proto__", constructor: "@constructor", toString: "@toString" };
  const [row] = rows('<r constructor="c"><__proto__>p</__proto__></r>', "r", fields);
  assert.deepEqual(
    [JSON.stringify(row), Object.getPrototypeOf(row)],
    ['{"__proto__":"p","constructor":"c","toString":null}', Object.prototype],
  );
});

test("offset skips records, limit stops reading, and skipped records are still checked", async () => {
  for (const path of ["book", "book[title]"]) {
    assert.deepEqual([...records(BOOKS, path, { offset: 1, limit: 1, fields: { id: "@id" } })], [{ id: "b2" }]);
  }
  assert.deepEqual([...records(BOOKS, "book", { limit: 0 })], []);
  const source = endless();
  assert.equal((await collect(records(source.stream, "i", { limit: 3 }))).length, 3);
  assert.equal(source.closed, true);
  assert.equal(
    (await faultOf(() => rows("<r><i><x>&</x></i><i/></r>", "i", {}, { offset: 1 }))).code,
    "BARE_AMPERSAND",
  );
});

test("a file that breaks at record 1,000 yields 999 records and then the error", async () => {
  let count = 0;
  const error = await faultOf(() => {
    for (const _ of records(fileWith(`<r>\n${"<i>x</i>\n".repeat(999)}<i>x</j>\n</r>`), "i")) count++;
  });
  assert.deepEqual([count, error.line], [999, 1001]);
});

test("a path that matches nothing gives a warning that suggests similar names", () => {
  for (const [path, advice] of [
    ["Item", /mean "item"/],
    ["thumb", /mean "m:thumb"/],
    ["zzz", /are: r, item, m:thumb/],
    ["/item", /root element is <r>/],
  ]) {
    const warnings = [];
    assert.deepEqual(
      rows('<r xmlns:m="u"><item/><m:thumb/></r>', path, undefined, { onWarning: (warning) => warnings.push(warning) }),
      [],
    );
    assert.deepEqual(
      warnings.map(({ code }) => code),
      ["NO_MATCH"],
    );
    assert.match(warnings[0].reason, advice);
  }
});

test("the error for an invalid field names the field", async () => {
  for (const [field, words] of [
    ["a[", /field "x":1:3/],
    ["..", /text of an ancestor/],
    [["a", "b"], /one path/],
    [{ path: "a", trimm: true }, /mean "trim"/],
    [{ path: "a", as: "int" }, /"as"/],
  ]) {
    assert.match((await faultOf(() => records(BOOKS, "book", { fields: { x: field } }))).message, words);
  }
});

test("values that are kept do not keep the file's chunks alive", () => {
  const file = fileWith(
    `<r>${`<i k="an attribute to keep"><a>a text that is kept</a><b>${"x".repeat(20_000)}</b></i>`.repeat(1000)}</r>`,
  );
  const script = `const { records } = await import("pulltag"); gc(); const before = process.memoryUsage().heapUsed;
    const kept = [[...records(process.argv[1], "i", { fields: { k: "@k", a: "a" } })], [...records(process.argv[1], "a")]];
    gc(); console.log(process.memoryUsage().heapUsed - before, kept.flat().length)`;
  const output = execFileSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", script, file], {
    cwd: ROOT,
    encoding: "utf8",
  });
  const [held, count] = output.split(" ").map(Number);
  assert.ok(count === 2000 && held < 4e6, output);
});

test("content that no field needs is still checked: the fast path changes no row and no error", async () => {
  const outcome = (xmlString, options) => {
    try {
      return rows(xmlString, "/r/*", { k: "@k", a: ["a"], uri: ["{urn:p}c/@id"] }, options);
    } catch (error) {
      return error.message;
    }
  };
  const property = fc.property(
    fc.oneof(soundDocument, damagedDocument),
    fc.nat(2),
    fc.constantFrom(4, 1000),
    (xml, offset, depth) => {
      assert.deepEqual(
        outcome(xml, { offset, limits: { depth } }),
        outcome(xml, { offset, limits: { depth }, fastPath: false }),
      );
    },
  );
  fc.assert(property, seeded(1000));
});

test("a field that could only reach outside its record is refused, and no other", () => {
  const xmlString = "<r n='R'><h/><a k='K'><t>T</t><b><c/></b></a></r>";
  const take = (field) => [...records({ xmlString }, "a", { fields: { field } })][0].field;
  for (const field of ["/r/@n", { path: "b|t", fields: { h: "../.." } }])
    assert.throws(() => take(field), { code: "BAD_PATH" });
  assert.equal(take("/a/@k"), "K");
  assert.deepEqual(take({ path: ".//c", fields: { t: "../../t" } }), { t: "T" });
});
