import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { writeGzip, writeOutputFile } from "../../lib/output/output-file.ts";
import { BOOKS, folderWith, pulltag } from "../support/world.ts";

const NDJSON = '{"id":"b1"}\n{"id":"b2"}\n{"id":"b3"}\n';
const CSV = "id\nb1\nb2\nb3\n";

function selectInto(name, ...args) {
  const cwd = folderWith();
  const { status, stderr } = pulltag(["select", BOOKS, "book", "-f", "@id", "-o", name, ...args], { cwd });
  assert.equal(status, 0, stderr);
  return { stderr, bytes: readFileSync(join(cwd, name)) };
}

test("a name that ends in .gz is compressed, in the format of the rest of the name or of --format", () => {
  for (const [args, expected] of [
    [["o.csv.gz"], CSV],
    [["O.CSV.GZ"], CSV],
    [["o.gz"], NDJSON],
    [["o.json.gz", "--format", "csv"], CSV],
    [["o.csv.gz", "--limit", "0"], "id\n"],
    [["o.ndjson.gz", "--limit", "0"], ""],
  ]) {
    const { stderr, bytes } = selectInto(...args);
    assert.deepEqual([String(gunzipSync(bytes)), stderr], [expected, ""], args.join(" "));
  }
});

test("a file name with an unsupported extension gets a warning, unless --format is given", () => {
  for (const name of ["o.xlsx", "o.db", "o.zip", "o.csv.bz2", "o.xz", "o.ZST"]) {
    const { stderr, bytes } = selectInto(name);
    assert.match(stderr, /^warning: .*does not write \.\w+ files.*--format/);
    assert.equal(String(bytes), NDJSON);
  }
  const { stderr, bytes } = selectInto("o.xlsx", "--format", "csv");
  assert.deepEqual([stderr, String(bytes)], ["", CSV]);
  for (const name of ["o.jsonl", "o.txt", "db"]) assert.equal(selectInto(name).stderr, "");
});

test("the caller may reuse its bytes after each write, and gets its result back", async () => {
  const file = join(folderWith(), "o.gz");
  const parts = Array.from({ length: 5 }, () => randomBytes(300_000));
  const result = await writeOutputFile(file, async (write) => {
    const buffer = Buffer.alloc(300_000);
    for (const part of parts) await write(buffer.fill(part));
    return 5;
  });
  assert.equal(result, 5);
  assert.ok(gunzipSync(readFileSync(file)).equals(Buffer.concat(parts)));
});

test("after an error the earlier file is untouched, and nothing is left beside it", async () => {
  const folder = folderWith({ "o.gz": "earlier" });
  const failing = async (write) => {
    await write(randomBytes(300_000));
    throw new Error("Bad input");
  };
  await assert.rejects(writeOutputFile(join(folder, "o.gz"), failing), /Bad input/);
  assert.deepEqual([readdirSync(folder), readFileSync(join(folder, "o.gz"), "utf8")], [["o.gz"], "earlier"]);
});

test("an error in writing compressed bytes reaches the caller", async () => {
  const full = () => Promise.reject(new Error("Disk full"));
  await assert.rejects(
    writeGzip(full, (write) => write(randomBytes(300_000))),
    /Disk full/,
  );
});
