import assert from "node:assert/strict";
import { existsSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { indexRecords, records } from "../../lib/index.ts";
import { indexPlanOf, RecordIndex } from "../../lib/records/lookup/index-records.ts";
import { seeded } from "../support/documents.ts";
import { BOOKS, fileWith } from "../support/world.ts";

function replace(file, content) {
  writeFileSync(`${file}.new`, content);
  renameSync(`${file}.new`, file);
}

const one = (...values) => fc.constantFrom(...values);
const KEYS = ["a", "A", "ab", "ba", "é", "", "1"];
const entry = fc
  .tuple(
    fc.array(one(...KEYS), { maxLength: 3 }),
    one("", ' n="2"'),
    one("", "&e;", "<!-- <w> -->", "\r\n", "<w><p:k>a</p:k></w>"),
  )
  .map(([keys, attributes, more]) => `<w${attributes}>${keys.map((key) => `<p:k>${key}</p:k>`).join("")}${more}</w>`);
const documents = fc
  .tuple(one("utf8", "latin1"), fc.array(fc.array(entry, { maxLength: 6 }), { maxLength: 4 }))
  .map(([encoding, groups]) => {
    const prolog = `<?xml version="1.0" encoding="${encoding === "utf8" ? "UTF-8" : "ISO-8859-1"}"?><!DOCTYPE d [<!ENTITY e "ë"><!ATTLIST w n CDATA "1">]>`;
    const content = groups.map((entries, at) => `<g id="${at}">${entries.join("\r\n")}</g>`).join("");
    return Buffer.from(`${prolog}<d xmlns:p="urn:p">${content}</d>`, encoding);
  });
const shapes = one(
  {},
  { plain: true },
  { fields: { group: "../@id", n: { path: "@n", as: "number" }, text: ".", line: "line()" } },
);
const paths = one("w", "w", "g[@id != 1]/w", "w[p:k = 'a']");
const shown = (all) => all.map((record) => JSON.stringify(record) + String(record));

function expectedOf(bytes, path, options) {
  const all = shown([...records(bytes, path, options)]);
  const keys = [...records(bytes, path, { fields: { keys: ["p:k"] } })].map((row) => row.keys);
  return { all, withKey: (key) => all.filter((_, at) => keys[at].includes(key)) };
}

/** Its blocks are tiny, and all keys of one length have the same hash. */
const crowdedIndex = (file, path, options, blockBytes) =>
  new RecordIndex(file, {
    ...indexPlanOf(path, { ...options, key: ["p:k"] }),
    hash: ({ length }) => length,
    blockBytes,
  });

test("an index gives what records gives, although hashes collide", async () => {
  const positions = fc.integer({ min: -30, max: 30 });
  const property = fc.asyncProperty(
    documents,
    paths,
    shapes,
    one(1, 90, 5000),
    positions,
    positions,
    async (bytes, path, options, blockBytes, start, end) => {
      const index = crowdedIndex(fileWith(bytes), path, options, blockBytes);
      const { all, withKey } = expectedOf(bytes, path, options);
      assert.deepEqual([shown(await index.slice(start, end)), index.size], [all.slice(start, end), all.length]);
      for (const key of [...KEYS, "zz"]) {
        const first = await index.get(key);
        assert.deepEqual(
          [shown(await index.getAll(key)), shown(first === null ? [] : [first])],
          [withKey(key), withKey(key).slice(0, 1)],
        );
      }
    },
  );
  await fc.assert(property, seeded(120));
});

test("while the file is replaced, each answer is from the version that was there when it was asked for", async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(documents, fc.boolean()), { minLength: 2, maxLength: 4 }),
    shapes,
    async (versions, options) => {
      const file = fileWith("");
      const index = crowdedIndex(file, "w", options, 60);
      const answers = [];
      for (const [at, [bytes, waits]] of versions.entries()) {
        // A new file may get the inode and the time of an old one, so each has its own size.
        replace(file, Buffer.concat([bytes, Buffer.alloc(5000 + at - bytes.length, " ")]));
        const { all, withKey } = expectedOf(bytes, "w", options);
        answers.push(
          Promise.all([index.slice(), index.getAll("a")]).then((found) =>
            assert.deepEqual(found.map(shown), [all, withKey("a")]),
          ),
        );
        if (waits) await Promise.all(answers);
      }
      await Promise.all(answers);
    },
  );
  await fc.assert(property, seeded(60));
});

test("a new version is indexed once for all callers, and a bad one fails until the file changes again", async () => {
  let keysRead = 0;
  const as = (text) => (++keysRead ? text : "");
  const file = fileWith('<d><w id="a">1</w></d>');
  const index = await indexRecords(file, "w", { key: { path: "@id", as }, fields: { text: "." } });
  replace(file, '<d><w id="a">22</w><w');
  keysRead = 0;
  for (const round of [1, 2])
    await Promise.all(
      [index.get("a"), index.slice()].map((call) => assert.rejects(call, { code: "TRUNCATED" }, `${round}`)),
    );
  assert.deepEqual([keysRead, index.size], [1, 1]);
  writeFileSync(file, '<d><w id="b">3</w><w id="a">333</w></d>');
  assert.deepEqual([await index.get("a"), index.size], [{ text: "333" }, 2]);
});

test("a bad value has its position in the file, and fails only the calls that return its record", async () => {
  const file = fileWith(
    `<d>\n${'<w id="x"><n>1</n></w>\n'.repeat(3000)}<w id="bad"><n>?</n></w><w id="x"><n>2</n></w></d>`,
  );
  const index = await indexRecords(file, "w", { key: "@id", fields: { n: { path: "n", as: "number" } } });
  await assert.rejects(index.get("bad"), { code: "BAD_VALUE", line: 3002, column: 13 });
  assert.deepEqual((await index.getAll("x")).slice(2999), [{ n: 1 }, { n: 2 }]);
});

test("indexing yields to the event loop, and no file stays open", { skip: !existsSync("/proc/self/fd") }, async () => {
  const file = fileWith(`<d>${'<w id="1"/>'.repeat(200_000)}<w id="2"/></d>`);
  const descriptors = readdirSync("/proc/self/fd").length;
  let hasYielded = false;
  setImmediate(() => (hasYielded = true));
  const index = await indexRecords(file, "w", { key: { path: "@id", as: "number" } });
  assert.deepEqual([hasYielded, String(await index.get(2)), await index.get(undefined)], [true, '<w id="2"/>', null]);
  assert.ok(readdirSync("/proc/self/fd").length <= descriptors);
});

test("what cannot be indexed is refused with the reason", async () => {
  for (const [file, path, options, message] of [
    [fileWith(gzipSync("<d/>")), "w", {}, /it is compressed/],
    ["https://example.org/d.xml", "w", {}, /not a local file/],
    [BOOKS, "book", { mode: "lenient" }, /lenient mode/],
    [BOOKS, "book", { key: "../title" }, /looks back/],
    [BOOKS, "book", { limit: 1 }, /no offset or limit/],
    [BOOKS, "book", { key: { path: "tag", fields: {} } }, /key must be a value/],
  ])
    await assert.rejects(indexRecords(file, path, options), { code: "BAD_CALL", message });
  await assert.rejects((await indexRecords(BOOKS, "book")).get("b1"), { code: "BAD_CALL", message: /no keys/ });
});
