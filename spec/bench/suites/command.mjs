import { execFileSync } from "node:child_process";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { writePosts } from "../inputs.mjs";

export const about = "the command, its start included; RECORD and FIELDS say what to take from a file that is given";
export const records = 320_000;
export const generated = (scratch) => [writePosts(scratch, 150_000)];

const cli = fileURLToPath(new URL("../../../dist/cli.cjs", import.meta.url));

function selection(file) {
  const isPosts = basename(file).startsWith("posts");
  const record = process.env.RECORD ?? (isPosts ? "row" : "software");
  const fields = process.env.FIELDS ?? (isPosts ? "@Id @Score @Body" : "@name description year");
  return { select: ["select", file, record], fields: fields.split(" ").flatMap((field) => ["-f", field]) };
}

const running = (argumentsFor) => async (file) => () => {
  execFileSync(process.execPath, [cli, ...argumentsFor({ file, ...selection(file) })], { stdio: "ignore" });
  // The memory of this process says nothing about the command's.
  return { peak: undefined };
};

export const contenders = {
  check: running(({ file }) => ["check", file]),
  "fields as CSV": running(({ select, fields }) => [...select, ...fields, "--format", "csv"]),
  "whole as NDJSON": running(({ select }) => select),
  "whole as XML": running(({ select }) => [...select, "--format", "xml"]),
  "check, no fast path": running(({ file }) => ["check", file, "--no-fast-path"]),
  "NDJSON, no fast path": running(({ select }) => [...select, "--no-fast-path"]),
};
