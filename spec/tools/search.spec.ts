import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { FileChunks } from "../../lib/input/file-chunks.ts";
import { Engine, memoryLoader } from "../../lib/pages/index.ts";
import { AbstractSearchTool, XmlSearchTool } from "../../lib/tools/index.ts";
import { folderWith } from "../support/world.ts";

const integers = (total) => Array.from({ length: total }, (_, n) => n);

test("the arithmetic of paging is that of Velocity Tools", () => {
  class Integers extends AbstractSearchTool {
    executeQuery = integers;
  }
  const { rows } = JSON.parse(readFileSync(new URL("../../fixtures/cases/paging.json", import.meta.url), "utf8"));
  assert.equal(rows.length, 211);
  for (const { input, expected } of rows) {
    const tool = new Integers();
    tool.setCriteria(input.total);
    tool.setItemsPerPage(input.itemsPerPage);
    tool.setSlipSize(input.slipSize);
    tool.setIndex(input.index);
    const answer = (key) => (tool[key] ?? tool[`get${key[0].toUpperCase()}${key.slice(1)}`]).call(tool);
    const answers = Object.fromEntries(Object.keys(expected).map((key) => [key, answer(key)]));
    const page = answers.page && { first: answers.page[0], last: answers.page.at(-1), size: answers.page.length };
    assert.deepEqual({ ...answers, page }, expected, JSON.stringify(input));
  }
});

/** A function that asks for a page as one visitor, with that visitor's cookie. */
function visitorOf(engine) {
  let cookie = "";
  return async (query) => {
    const response = await engine.fetch(new Request(`http://localhost/?${query}`, { headers: { cookie } }));
    cookie = response.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    return response.text();
  };
}

const loaders = [
  memoryLoader({
    "index.jsp": '${search.pageDescription}:<c:forEach var="i" items="${search.page}"> ${i.id}</c:forEach>',
  }),
];

for (const [kind, wrap] of Object.entries({
  "an array": (list) => list,
  "a promise": async (list) => list,
  async *"an async iterable"(list) {
    yield* list;
  },
})) {
  test(`with ${kind}, turning a page runs no second query, new criteria do, and visitors are kept apart`, async () => {
    let queries = 0;
    class Search extends AbstractSearchTool {
      setup({ url }) {
        const { searchParams } = new URL(url);
        this.setCriteria({ words: [searchParams.get("find")] });
        this.setIndex(searchParams.get("index"));
        this.setItemsPerPage(2);
      }
      executeQuery({ words }) {
        queries++;
        return wrap(integers(3).map((n) => ({ id: `${words}${queries}.${n}` })));
      }
    }
    const engine = new Engine({ loaders, tools: [Search] });
    const [one, other] = [visitorOf(engine), visitorOf(engine)];
    const answers = [await one("find=a"), await other("find=a"), await one("find=a&index=2"), await one("find=b")];
    assert.deepEqual(answers, [
      "1 - 2 of 3: a1.0 a1.1",
      "1 - 2 of 3: a2.0 a2.1",
      "3 of 3: a1.2",
      "1 - 2 of 3: b3.0 b3.1",
    ]);
  });
}

test("the results of all visitors together are bounded: the least recently used are dropped", async () => {
  let queries = 0;
  class Large extends AbstractSearchTool {
    executeQuery = () => ++queries && new Array(400_000);
  }
  const sessions = [new Map(), new Map(), new Map()];
  for (const visitor of [0, 1, 2, 2, 1, 0]) {
    const tool = new Large();
    tool.setCriteria("all");
    await tool.init({ session: sessions[visitor] });
  }
  assert.equal(queries, 4);
});

const catalogue = (count) =>
  `<r>${integers(count)
    .map((n) => `<i id="${n}"><t>${n % 2 ? "Odd É" : "even"} ${n}</t><note>hidden ${"x".repeat(60)}</note></i>`)
    .join("\n")}</r>`;

function searching(content) {
  const root = folderWith({ "d.xml": content });
  const properties = {
    file: "d.xml",
    select: "i",
    fields: { id: "@id", t: "t", note: "note" },
    searchFields: ["t"],
    itemsPerPage: 2,
    maxItemsPerPage: 3,
  };
  return {
    root,
    ask: visitorOf(new Engine({ root, loaders, tools: [{ tool: XmlSearchTool, key: "search", properties }] })),
  };
}

test("XmlSearchTool searches the chosen fields, and falls back from nonsense", async () => {
  for (const content of [catalogue(10), gzipSync(catalogue(10))]) {
    const { ask } = searching(content);
    const cases = [
      ["index=99", "10 of 10: 9"],
      ["index=99", "10 of 10: 9"],
      ["find=é+odd&index=1", "2 - 3 of 5: 3 5"],
      ["find=é+odd&index=3", "4 - 5 of 5: 7 9"],
      ["find=hidden", "0 of 0:"],
      ["find=hidden", "0 of 0:"],
      ["index=x&show=-1", "1 - 2 of 10: 0 1"],
      ["index=1e99&show=9999", "1 - 3 of 10: 0 1 2"],
    ];
    for (const [query, expected] of cases) assert.equal(await ask(query), expected, query);
  }
});

test("XmlSearchTool turns a page without reading the file again, and notices when it changes", async (t) => {
  const { ask, root } = searching(catalogue(40_000));
  const reads = t.mock.method(FileChunks.prototype, "next");
  assert.equal(await ask("find=odd"), "1 - 2 of 20000: 1 3");
  const whole = reads.mock.callCount();
  assert.equal(await ask("find=odd&index=19000"), "19001 - 19002 of 20000: 38001 38003");
  assert.ok(reads.mock.callCount() - whole < whole / 5);
  writeFileSync(join(root, "d.xml"), catalogue(4));
  assert.equal(await ask("find=odd"), "1 - 2 of 2: 1 3");
});
