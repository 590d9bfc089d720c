import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { quoteForShell } from "../../lib/cli/shell-quoting.ts";
import { arrowRows, duckdb, parquetRows } from "../support/parquet.ts";
import { startRedis, withRedis } from "../support/redis.ts";
import { BOOKS, CLI, folderWith, needing, pulltag, slow, start, until } from "../support/world.ts";

/** Selects the elements `i` of a document into a Parquet file. */
function convert(xml, ...args) {
  const cwd = folderWith({ "d.xml": xml });
  const select = (...more) => pulltag(["select", "d.xml", "i", ...args, ...more], { cwd });
  const { status, stderr } = select("-o", "o.parquet");
  const ndjson = () =>
    select()
      .stdout.split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return { cwd, file: join(cwd, "o.parquet"), status, stderr, ndjson };
}

const json = (fields) => ["--fields-json", JSON.stringify(fields)];
const typesOf = async (file) => (await duckdb(`DESCRIBE FROM '${file}'`)).map(([name, type]) => `${name} ${type}`);
const groupsOf = async (file) => Number(await duckdb(`SELECT num_row_groups FROM parquet_file_metadata('${file}')`));
const numbered = (count, text = "é😀") =>
  `<r>\n${Array.from({ length: count }, (_, n) => `<i n="${n}">${`<t>${text}${n}</t>`.repeat(n % 3)}</i>\n`).join("")}</r>`;
const NUMBERED = json({ n: { path: "@n", as: "number" }, t: ["t"] });

test("DuckDB reads the values that NDJSON has: nulls, numbers, booleans, lists and astral text", async () => {
  const { file, stderr, ndjson } = convert(
    `<r><i s="😀 𠮷&#10;&quot;" n="-1.5e-7" b="true"><t>a</t><t/><v>1</v><v/></i><i/>
      <i s="" n="9007199254740991" b="0"><t>𝄞</t></i><i s="=1+1" n=""/></r>`,
    ...json({
      s: "@s",
      n: { path: "@n", as: "number" },
      b: { path: "@b", as: "boolean" },
      t: ["t"],
      v: [{ path: "v", as: "number" }],
    }),
  );
  const expected = [
    { s: '😀 𠮷\n"', n: -1.5e-7, b: true, t: ["a", ""], v: [1, null] },
    { s: null, n: null, b: null, t: [], v: [] },
    { s: "", n: 9007199254740991, b: false, t: ["𝄞"], v: [] },
    { s: "=1+1", n: null, b: null, t: [], v: [] },
  ];
  assert.deepEqual([await parquetRows(file), ndjson(), stderr], [expected, expected, ""]);
  assert.deepEqual(arrowRows(file), expected);
  assert.deepEqual(await typesOf(file), ["s VARCHAR", "n DOUBLE", "b BOOLEAN", "t VARCHAR[]", "v DOUBLE[]"]);
});

test("nested fields are structs, and keyed fields are maps", async () => {
  const inner = { k: "@k", u: ["u"] };
  const { file, ndjson } = convert(
    '<r><i><p k="a" v="1"><u>x</u><u>y</u></p><p k="b"/></i><i/><i><p/></i></r>',
    ...json({
      one: { path: "p", fields: inner },
      all: [{ path: "p", fields: inner }],
      map: { path: "p", key: "@k", value: "@v", as: "number" },
      deep: { path: "p", key: "@k", fields: { u: ["u"] } },
      none: { path: "p", fields: {} },
    }),
  );
  const [a, b, empty] = [
    { k: "a", u: ["x", "y"] },
    { k: "b", u: [] },
    { k: null, u: [] },
  ];
  const expected = [
    { one: a, all: [a, b], map: { a: 1, b: null }, deep: { a: { u: ["x", "y"] }, b: { u: [] } }, none: {} },
    { one: null, all: [], map: {}, deep: {}, none: null },
    { one: empty, all: [empty], map: {}, deep: {}, none: {} },
  ];
  assert.deepEqual([await parquetRows(file), ndjson()], [expected, expected]);
  assert.deepEqual(
    arrowRows(file),
    expected.map((row) => ({ ...row, none: row.none && "{}" })),
  );
  assert.deepEqual(await typesOf(file), [
    "one STRUCT(k VARCHAR, u VARCHAR[])",
    "all STRUCT(k VARCHAR, u VARCHAR[])[]",
    "map MAP(VARCHAR, DOUBLE)",
    "deep MAP(VARCHAR, STRUCT(u VARCHAR[]))",
    "none JSON",
  ]);
});

test("columns keep their order and names, whatever those are", async () => {
  const { file } = convert('<i a="1" b="2"/>', "-f", "z.y=@a", "-f", "7=@b", "-f", "__proto__=@a", "-f", "名=@c");
  assert.deepEqual(await typesOf(file), ["z.y VARCHAR", "7 VARCHAR", "__proto__ VARCHAR", "名 VARCHAR"]);
  assert.deepEqual(await duckdb(`FROM '${file}'`), [["1", "2", "1", null]]);
});

test("no records give a valid file, also when --auto-fields finds no column", async () => {
  for (const [args, types] of [
    [NUMBERED, ["n DOUBLE", "t VARCHAR[]"]],
    [["--auto-fields"], ["record VARCHAR"]],
  ]) {
    const { file } = convert("<r/>", ...args);
    assert.deepEqual([await parquetRows(file), arrowRows(file), await typesOf(file)], [[], [], types]);
  }
});

test("without fields the call is wrong, and after an error there is no file", () => {
  for (const args of [[], ["--plain"]]) {
    const { cwd, status, stderr } = convert("<i/>", ...args);
    assert.deepEqual([status, readdirSync(cwd)], [2, ["d.xml"]]);
    assert.match(stderr, /-f, or use --auto-fields/);
  }
  const { cwd, status } = convert(numbered(9).slice(0, -2), ...NUMBERED);
  assert.deepEqual([status, readdirSync(cwd)], [1, ["d.xml"]]);
});

test("large values end a row group long before the limit of rows", slow, async () => {
  const { file, ndjson } = convert(numbered(200, "x".repeat(100_000)), ...NUMBERED);
  assert.equal(await groupsOf(file), 3);
  assert.deepEqual(await parquetRows(file), ndjson());
});

test("threads write the same rows, over several row groups", slow, async () => {
  const { file, ndjson } = convert(numbered(130_000), ...NUMBERED, "--jobs", "2");
  assert.ok((await groupsOf(file)) > 1);
  assert.deepEqual(await parquetRows(file), ndjson());
  assert.deepEqual(await duckdb(`SELECT t FROM '${file}' WHERE n = 129998`), [[["é😀129998", "é😀129998"]]]);
});

test("repeated values get a dictionary, and every column has its bounds and its number of nulls", async () => {
  const rows = Array.from(
    { length: 9000 },
    (_, n) => `<i id="${n}" ${n % 3 ? `kind="${"éa"[n % 2]}" n="${(n % 7) - 2.5}"` : ""}/>`,
  );
  const { file, ndjson } = convert(
    `<r>${rows.join("")}</r>`,
    ...json({ id: "@id", kind: "@kind", n: { path: "@n", as: "number" } }),
  );
  assert.deepEqual(
    await duckdb(
      `SELECT encodings LIKE '%DICTIONARY%', stats_min_value, stats_max_value, stats_null_count::int FROM parquet_metadata('${file}')`,
    ),
    [
      [false, "0", "999", 0],
      [true, "a", "é", 3000],
      [true, "-2.5", "3.5", 3000],
    ],
  );
  assert.deepEqual([await parquetRows(file), arrowRows(file)], [ndjson(), ndjson()]);
});

test("many small files share a row group, and a row that fails leaves none of its values", async () => {
  const good = '<r><i n="1"><t>a</t><t>b</t></i></r>';
  const cwd = folderWith({ "a.xml": good, "b.xml": '<r><i n="2"/><i n="x"><t>c</t><t>d</t></i></r>', "c.xml": good });
  const fields = json({ t: ["t"], n: { path: "@n", as: "number" } });
  pulltag(["select", "a.xml", "b.xml", "c.xml", "i", ...fields, "--keep-going", "-o", "o.parquet"], { cwd });
  const [file, row] = [join(cwd, "o.parquet"), { t: ["a", "b"], n: 1 }];
  assert.deepEqual([arrowRows(file), await groupsOf(file)], [[row, { t: [], n: 2 }, row], 1]);
});

test("a range ends where it should, whatever its size", () => {
  const cwd = folderWith({ "d.xml": numbered(20_000) });
  for (const parts of ["3", "5", "7"]) {
    const ranges = pulltag(["split", "d.xml", "i", "--parts", parts], { cwd }).stdout.trim().split("\n");
    const { stdout, stderr } = pulltag(["select", "--range", ranges[1], "--count"], { cwd });
    assert.deepEqual([Number(stdout), stderr], [JSON.parse(ranges[2]).before - JSON.parse(ranges[1]).before, ""]);
  }
});

test("each range gives a whole file", async () => {
  const { cwd, ndjson } = convert(numbered(30), ...NUMBERED);
  const ranges = pulltag(["split", "d.xml", "i", "--parts", "3"], { cwd }).stdout.trim().split("\n");
  for (const [at, range] of ranges.entries())
    pulltag(["select", "--range", range, ...NUMBERED, "-o", `part-${at}.parquet`], { cwd });
  assert.deepEqual([ranges.length, await parquetRows(join(cwd, "part-*.parquet"))], [3, ndjson()]);
});

test("queue workers give the same rows", withRedis, async (t) => {
  const { redis } = await startRedis(t);
  const { cwd, ndjson } = convert(numbered(20_000), ...NUMBERED);
  const worker = start(t, process.execPath, [CLI, "worker", cwd, "--redis", redis]);
  await until(() => worker.output.includes("Waiting"), "the worker waits");
  const args = ["select", "d.xml", "i", ...NUMBERED, "--redis", redis, "--parts", "3", "-o", "q.parquet"];
  assert.equal(pulltag(args, { cwd }).stderr, "");
  assert.deepEqual(await parquetRows(join(cwd, "q.parquet")), ndjson());
});

const TO_OUTPUT = ["select", BOOKS, "book", "-f", "@id", "--format", "parquet"];

test("--format parquet writes to a pipe, and --count still writes a number", async () => {
  const file = join(folderWith(), "o.parquet");
  writeFileSync(file, pulltag(TO_OUTPUT, { encoding: "buffer" }).stdout);
  assert.deepEqual(await parquetRows(file), [{ id: "b1" }, { id: "b2" }, { id: "b3" }]);
  pulltag(["select", BOOKS, "book", "--count", "-o", file]);
  assert.equal(readFileSync(file, "utf8"), "3\n");
});

test("Parquet is not written to a terminal", needing("script").options, () => {
  const line = [process.execPath, CLI, ...TO_OUTPUT].map(quoteForShell).join(" ");
  const { status, stdout } = spawnSync("script", ["-qec", line, "/dev/null"], { encoding: "utf8" });
  assert.equal(status, 2);
  assert.match(stdout, /not written to a terminal\. Use -o/);
});
