import assert from "node:assert/strict";
import { test } from "node:test";
import { fileWith, pulltag } from "../support/world.ts";

const FILMS = `<films>
  <short id="1"><name>Dawn</name><actor>Ann</actor></short>
  <film id="2">
    <name lang="nl">Dijk</name><actor>Ann</actor><actor>Bo</actor><plot>a <b>wet</b> day</plot><seen/>
  </film>
</films>`;
const select = (...args) => pulltag(["select", "-", "/films/*", ...args], { input: FILMS });

function assertUsageError(args, message) {
  const { status, stdout, stderr } = select(...args);
  assert.deepEqual([status, stdout], [2, ""]);
  assert.match(stderr, message);
}

test("--plain writes ordinary objects as ndjson or json, and --list makes arrays", () => {
  const objects = [
    '{"@id":"1","name":["Dawn"],"actor":["Ann"]}',
    '{"@id":"2","name":[{"@lang":"nl","#text":"Dijk"}],"actor":["Ann","Bo"],"plot":"a wet day","seen":""}',
  ];
  const flags = ["--plain", "--list", "actor", "--list", "name"];
  assert.equal(select(...flags).stdout, `${objects.join("\n")}\n`);
  assert.equal(select(...flags, "--format", "json").stdout, `[\n${objects.join(",\n")}\n]\n`);
  assert.equal(select(...flags, "--count").stdout, "2\n");
});

test("a name that changes its shape is a warning that names the flag", () => {
  const { status, stdout, stderr } = select("--plain");
  assert.equal(status, 0);
  assert.match(stdout, /"actor":"Ann".*\n.*"actor":\["Ann","Bo"\]/);
  assert.match(
    stderr,
    /^warning: .*"actor".* with --list actor\.\nwarning: .*"name".* with -f\.\nwarning: .*"plot".*\n$/,
  );
});

test("--plain reads a range", () => {
  const file = fileWith(`<r>${"<i><a>1</a></i>".repeat(9)}</r>`);
  const ranges = pulltag(["split", file, "i", "--parts", "2"]).stdout.trim().split("\n");
  const parts = ranges.map((range) => pulltag(["select", "--range", range, "--plain"]).stdout);
  assert.equal(parts.join(""), '{"a":"1"}\n'.repeat(9));
});

test("--plain writes a record of any depth", () => {
  const input = `${"<a>".repeat(20_001)}"${"</a>".repeat(20_001)}`;
  const { stdout } = pulltag(["select", "-", "/a", "--plain", "--list", "a", "--limit-depth", "none"], { input });
  assert.ok(stdout === `${'{"a":['.repeat(20_000)}"\\""${"]}".repeat(20_000)}\n`);
});

test("--plain with a format that needs fields, or with fields, is a usage error", () => {
  for (const format of ["csv", "tsv", "xml"])
    assertUsageError(["--plain", "--format", format], /-f, or use --auto-fields/);
  assertUsageError(["--plain", "-f", "name"], /cannot be used with/);
  assertUsageError(["--list", "actor"], /--list requires --plain/);
});

test("--fields-json takes typed fields, inline or from a file, and --trim applies to them", () => {
  const json = '{"id":{"path":"@id","as":"number"},"all":[{"path":"plot","fields":{"own":["text()"]}}]}';
  const rows = (own) => `{"id":1,"all":[]}\n{"id":2,"all":[{"own":${own}}]}\n`;
  assert.equal(select("--fields-json", json).stdout, rows('["a "," day"]'));
  assert.equal(select("--fields-json", fileWith(`\ufeff${json}`), "--trim").stdout, rows('["a","day"]'));
});

test("columns keep their order, and a nested value is JSON in a table and elements in XML", () => {
  const json = '{"n}":{"path":"name","fields":{"1":"."}}, "2" : "@id"}';
  const written = (format) => select("--fields-json", json, "--limit", "1", "--format", format).stdout;
  assert.equal(written("csv"), 'n},2\n"{""1"":""Dawn""}",1\n');
  assert.equal(written("tsv"), 'n}\t2\n{"1":"Dawn"}\t1\n');
  assert.match(written("xml"), /<field name="n}"><field name="1">Dawn<\/field><\/field>/);
});

test("--fields-json says what is wrong with its value", () => {
  const cases = [
    ["{id:'@id'}", /--fields-json is not valid JSON/],
    ["no-such-fields.json", /"no-such-fields.json" for --fields-json does not exist/],
    ['["@id"]', /must be an object/],
    [fileWith("null"), /must be an object/],
    ['{"a":"x","a":"y"}', /has the field "a" twice/],
    ['{"a":null}', /The field "a" needs a path/],
  ];
  for (const [value, message] of cases) assertUsageError(["--fields-json", value], message);
  for (const other of [["--plain"], ["-f", "name"]])
    assertUsageError(["--fields-json", '{"a":"a"}', ...other], /cannot be used with/);
});
