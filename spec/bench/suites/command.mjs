import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { running } from "../command.mjs";
import { writePosts } from "../inputs.mjs";

export const about =
  "the command, its start included; RECORD, FIELDS and TEST say what to take from a file that is given";
export const records = 320_000;
export const generated = (scratch) => [writePosts(scratch, 150_000)];

function selection(file) {
  const isPosts = basename(file).startsWith("posts");
  const record = process.env.RECORD ?? (isPosts ? "row" : "software");
  const fields = process.env.FIELDS ?? (isPosts ? "@Id @Score @Body" : "@name description year");
  const tested = `${record}[${process.env.TEST ?? (isPosts ? "@Score > 40" : "year = 1996")}]`;
  return {
    file,
    tested,
    select: ["select", file, record],
    fields: fields.split(" ").flatMap((field) => ["-f", field]),
  };
}

function newOutput(name) {
  const folder = mkdtempSync(join(tmpdir(), "pulltag-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

const run = (argumentsFor) => running((file) => argumentsFor(selection(file)));

export const contenders = {
  check: run(({ file }) => ["check", file]),
  "fields as CSV": run(({ select, fields }) => [...select, ...fields, "--format", "csv"]),
  "whole as NDJSON": run(({ select }) => select),
  "whole as XML": run(({ select }) => [...select, "--format", "xml"]),
  "--plain": run(({ select }) => [...select, "--plain"]),
  "filter by content": run(({ file, tested }) => ["filter", file, tested]),
  "--auto-fields as CSV": run(({ select }) => [...select, "--auto-fields", "--format", "csv"]),
  "--auto-fields as Parquet": run(({ select }) => [...select, "--auto-fields", "--format", "parquet"]),
  "tables as Parquet": run(({ file }) => ["tables", file, "-o", newOutput("tables")]),
  "tables as SQLite": run(({ file }) => ["tables", file, "-o", newOutput("tables.db")]),
  "check, no fast path": run(({ file }) => ["check", file, "--no-fast-path"]),
  "NDJSON, no fast path": run(({ select }) => [...select, "--no-fast-path"]),
};
