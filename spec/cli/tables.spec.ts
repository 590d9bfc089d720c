import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { arrowRows, duckdb } from "../support/parquet.ts";
import { CLI, folderWith, needing, pulltag, ROOT, serve, start, until } from "../support/world.ts";

const FILES = {
  "loans.xml": `<library town="Ayr"><loan card="31"><fee>0.50</fee><book isbn="x1"/><book isbn="x2"><late>4</late></book></loan><loan card="32"><fee>2</fee></loan></library>`,
  "more.xml": '<library town="Bute"><loan card="40"><book isbn="x3"/><renewed by="post"/></loan></library>',
  "cut.xml": '<library town="Cut"><loan card="none" extra="1"/><loan/><lo',
  "types.xml": `<r><i n="9007199254740993" x=" 1.50 " b="true" d="2024-02-29" t="1969-12-31 23:59:59.25" z="2024-01-01T01:00:00+01:00" s="=1+1"><f/></i>
    <i n="-5" x="" b="false" s="a,&quot;b"/></r>`,
};
const withSqlite = needing("sqlite3").options;

function world(files = {}) {
  const cwd = folderWith({ ...FILES, ...files });
  const before = readdirSync(cwd);
  return {
    cwd,
    tables: (words, input?) => pulltag(["tables", ...words.split(" ")], { cwd, input }),
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    sql: (query, name = "t.db") => execFileSync("sqlite3", [name, query], { cwd, encoding: "utf8" }),
    added: () => readdirSync(cwd).filter((name) => !before.includes(name)),
  };
}

test("a database has typed tables with keys and indexes, and the command lists them", withSqlite, () => {
  const { tables, sql, added, cwd } = world();
  const { status, stderr } = tables("loans.xml more.xml -o t.db");
  assert.equal(statSync(join(cwd, "t.db")).mode, statSync(join(cwd, "loans.xml")).mode);
  assert.deepEqual([status, stderr, added()], [0, "library  2 rows\nloan     3 rows\nbook     3 rows\n", ["t.db"]]);
  assert.equal(
    sql(
      "SELECT _file, card, fee, isbn, late FROM book JOIN loan ON loan._id = book._parent JOIN library ON library._id = loan._parent",
    ),
    "loans.xml|31|0.5|x1|\nloans.xml|31|0.5|x2|4\nmore.xml|40||x3|\n",
  );
  assert.equal(
    sql(`SELECT "table", "from" FROM pragma_foreign_key_list('book'); PRAGMA foreign_key_check`),
    "loan|_parent\n",
  );
  assert.match(sql("EXPLAIN QUERY PLAN SELECT * FROM book WHERE _parent = 2"), /USING INDEX/);
});

test("each format keeps each type", withSqlite, async () => {
  const { tables, read, sql, cwd } = world();
  for (const format of ["csv", "tsv", "ndjson", "parquet", "sqlite"])
    tables(`types.xml -o ${format} --format ${format}`);
  assert.equal(
    read("csv/i.csv"),
    `_id,_parent,n,x,b,d,t,z,s,f\n2,1,9007199254740993, 1.50 ,true,2024-02-29,1969-12-31 23:59:59.25,2024-01-01T01:00:00+01:00,'=1+1,true\n3,1,-5,,false,,,,"a,""b",\n`,
  );
  assert.equal(read("tsv/r.tsv"), "_id\t_file\n1\ttypes.xml\n");
  assert.equal(
    read("ndjson/i.ndjson").split("\n")[0],
    '{"_id":2,"_parent":1,"n":9007199254740993,"x":1.5,"b":true,"d":"2024-02-29","t":"1969-12-31 23:59:59.25","z":"2024-01-01T01:00:00+01:00","s":"=1+1","f":true}',
  );
  assert.equal(
    sql("SELECT quote(n), quote(x), quote(b), quote(d), quote(s), quote(f) FROM i", "sqlite"),
    `9007199254740993|1.5|1|'2024-02-29'|'=1+1'|1\n-5|NULL|0|NULL|'a,"b'|NULL\n`,
  );
  const file = join(cwd, "parquet/i.parquet");
  assert.deepEqual(
    (await duckdb(`DESCRIBE FROM '${file}'`)).map(([, type]) => type).join(),
    "BIGINT,BIGINT,BIGINT,DOUBLE,BOOLEAN,DATE,TIMESTAMP,TIMESTAMP WITH TIME ZONE,VARCHAR,BOOLEAN",
  );
  assert.deepEqual(await duckdb(`SELECT n::text, x, b, d::text, t::text, epoch(z), f FROM '${file}'`), [
    ["9007199254740993", 1.5, true, "2024-02-29", "1969-12-31 23:59:59.25", 1704067200, true],
    ["-5", null, false, null, null, null, null],
  ]);
  assert.deepEqual(
    arrowRows(file).map(({ n }) => n),
    [9007199254740993n, -5n],
  );
});

test("--text gives no types, and --allow-formulas no guard", () => {
  const { tables, read } = world();
  tables("types.xml -o a --format ndjson --text");
  tables("types.xml -o b --format csv --allow-formulas");
  assert.match(read("a/i.ndjson"), /"n":"-5","x":"","b":"false"/);
  assert.match(read("b/i.csv"), /,=1\+1,/);
});

test("a schema from a folder or a database reads a pipe, and names what it does not cover", () => {
  const { tables, read } = world();
  tables("loans.xml -o a");
  tables("loans.xml -o a.db");
  for (const [at, schema] of ["a/schema.json", "a", "a.db"].entries()) {
    const { stderr } = tables(`- --schema ${schema} -o b${at} --format csv`, FILES["more.xml"]);
    assert.equal(read(`b${at}/book.csv`), "_id,_parent,isbn,late\n3,2,x3,\n");
    assert.match(stderr, /^warning: .*: \/library\/loan\/renewed\/@by\.\n/);
  }
  assert.equal(tables("- -o c", "<r/>").status, 2);
});

test("the warning names empty markers and text outside all elements, but no empty list of rows", () => {
  const { tables } = world({
    "lists.xml": '<r><u n="1"><g><x/><x/></g></u><u n="2"/><w><u n="3"><g/></u></w><z><u q="1"/></z></r>',
    "markers.xml": "<r><gone></gone><new><sold/></new></r>",
    "part.html": "Dear <b>Ann</b>",
  });
  assert.doesNotMatch(tables("lists.xml -o a").stderr, /warning/);
  assert.match(tables("markers.xml --schema a -o b").stderr, /left out: \/r\/gone, \/r\/new\/sold\.\n/);
  assert.match(tables("part.html --mode html -o c").stderr, /left out: text outside all elements\.\n/);
});

test("the output can be in the folder that is read", () => {
  const { tables, read } = world({ "in/a.xml": '<r n="1"/>' });
  assert.equal(tables("in -o in/t --format csv").status, 0);
  assert.match(read("in/t/r.csv"), /^_id,_file,n\n1,in.a\.xml,1\n$/);
});

test("a stored schema of version 1 can be edited: ids then count only the rows that are written", () => {
  const { tables, read } = world();
  tables(`loans.xml --schema ${join(ROOT, "fixtures/tables-schema-1.json")} -o t --format ndjson`);
  assert.deepEqual(
    [read("t/towns.ndjson"), read("t/lent books.ndjson")],
    [
      '{"_id":1,"_file":"loans.xml","town":"Ayr"}\n',
      '{"_id":2,"_parent":1,"_path":"loan/book","days":null}\n{"_id":3,"_parent":1,"_path":"loan/book","days":"4"}\n',
    ],
  );
});

test("a value that does not fit its column, or a second one, is an error with its position", () => {
  const { tables, added } = world({
    "type.xml": '<library>\n<loan card="B"/></library>',
    "twice.xml": "<library><loan><fee>1</fee>\n\n<fee>2</fee></loan></library>",
  });
  tables("loans.xml -o a");
  assert.match(tables("type.xml --schema a -o b").stderr, /^type\.xml:2:1: .*"B".*"card".*integer/);
  assert.match(tables("twice.xml --schema a -o b.db").stderr, /^twice\.xml:3:1: .*"fee" has a second value/);
  assert.deepEqual(added(), ["a"]);
});

test("a schema that is not valid is refused, and none can write outside the output", () => {
  const table = { name: "t", select: "/library", columns: [] };
  const column = { name: "c", path: "@town", type: "text" };
  const { tables, cwd, added } = world({ "s.json": "" });
  for (const [schema, message] of [
    [{ version: 2, tables: [] }, /"version" is 2/],
    [[{ ...table, name: "../t" }], /name of a file/],
    [[table, { ...table, name: "T" }], /"T" is reserved or used twice/],
    [[table, { ...table, name: "u" }], /two tables/],
    [[{ ...table, select: "library" }], /table "t".*absolute paths/],
    [[{ ...table, columns: [{ ...column, type: "int" }] }], /"type" of the column "c"/],
    [[{ ...table, columns: [{ ...column, path: "../x" }] }], /column "c" of table "t".*goes down/],
  ]) {
    writeFileSync(join(cwd, "s.json"), JSON.stringify(schema.version ? schema : { version: 1, tables: schema }));
    const { status, stderr } = tables("loans.xml --schema s.json -o t");
    assert.deepEqual([status, added()], [2, []]);
    assert.match(stderr, message);
  }
});

test("with --keep-going, a bad file affects no row, column or type, with or without a schema", () => {
  const { tables, read } = world();
  tables("loans.xml -o good --format ndjson");
  for (const [at, more] of ["", " --schema good"].entries()) {
    const { status, stderr } = tables(`cut.xml missing.xml loans.xml -o t${at} --format ndjson --keep-going${more}`);
    assert.deepEqual(
      [status, read(`t${at}/loan.ndjson`), read(`t${at}/schema.json`)],
      [1, read("good/loan.ndjson"), read("good/schema.json")],
    );
    assert.match(stderr, /^cut\.xml.*1 file read, 2 failed/s);
  }
});

test("bad input leaves nothing, an output that exists is kept, and an empty folder is filled", () => {
  const { tables, added, read, cwd } = world({ "t.db": "mine", "full/note": "mine" });
  const statuses = [
    "cut.xml -o a",
    "cut.xml -o a.db",
    "loans.xml -o t.db",
    "loans.xml -o full",
    "loans.xml -o no/a",
  ].map((words) => tables(words).status);
  assert.deepEqual(
    [statuses, added(), read("t.db"), readdirSync(join(cwd, "full"))],
    [[1, 1, 1, 1, 1], [], "mine", ["note"]],
  );
  const empty = folderWith();
  pulltag(["tables", join(cwd, "more.xml"), "-o", ".", "--format", "csv"], { cwd: empty });
  assert.deepEqual(readdirSync(empty), ["library.csv", "schema.json"]);
});

test("a write that fails leaves nothing, and says why", { skip: process.platform === "win32" }, () => {
  const { cwd, added } = world({
    "big.xml": `<r>${Array.from({ length: 9000 }, (_, n) => `<i>${Math.sin(n)}x</i>`).join("")}</r>`,
  });
  for (const output of ["t", "t.db"]) {
    const script = `trap '' XFSZ; ulimit -f 100; exec "$0" "$1" tables big.xml -o ${output}`;
    const { status, stderr } = spawnSync("sh", ["-c", script, process.execPath, CLI], { cwd, encoding: "utf8" });
    assert.deepEqual([status, added()], [1, []]);
    assert.match(stderr, /^t(\.db)?: This file cannot be written: \S/);
  }
});

test("input that changes between the passes is an error, whether or not it still fits", async (t) => {
  for (const second of ['<r n="2"/>', '<r n="x"/>']) {
    const bodies = ['<r n="1"/>', second];
    const origin = await serve(t, (_, response) => response.end(bodies.shift()));
    const { cwd, added } = world();
    const child = start(t, process.execPath, [CLI, "tables", origin, "-o", "t"], { cwd });
    assert.deepEqual([(await once(child, "close"))[0], added()], [1, []]);
    assert.match(child.output, /changed between the two passes/);
  }
});

test("Ctrl-C leaves nothing", { skip: process.platform === "win32" }, async (t) => {
  const { cwd, added, tables } = world();
  tables("loans.xml -o a");
  const child = start(t, process.execPath, [CLI, "tables", "-", "--schema", "a", "-o", "t.db"], { cwd });
  child.stdin.write(`<library>${'<loan card="1"/>'.repeat(5000)}`);
  await until(
    () => added().some((name) => name !== "a" && readdirSync(join(cwd, name)).length > 0),
    "the database is open",
  );
  child.kill("SIGINT");
  assert.deepEqual([(await once(child, "close"))[0], added()], [130, ["a"]]);
});
