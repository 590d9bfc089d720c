import { readFileSync } from "node:fs";
import { codeOf, messageOf } from "../base/errors.ts";
import type { Field } from "../records/field-types.ts";
import { usageError } from "./terminal.ts";

const EXAMPLE = `'{"id":"@id","tags":["tag"]}'`;

function readFields(file: string): string {
  try {
    return readFileSync(file, "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    const problem = codeOf(error) === "ENOENT" ? "does not exist" : `cannot be read (${messageOf(error)})`;
    throw usageError(`The file "${file}" for --fields-json ${problem}. Give a JSON file, or JSON such as ${EXAMPLE}.`);
  }
}

/** The keys of a valid JSON object in source order. `JSON.parse` moves integer keys to the front. */
function keysOf(json: string): string[] {
  const keys: string[] = [];
  let depth = 0;
  for (const [token, string, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (string === undefined) depth += token === "{" ? 1 : -1;
    else if (colon && depth === 1) keys.push(JSON.parse(string));
  }
  return keys;
}

/** The fields of `--fields-json`, in the order written. The library checks each of them. */
export function fieldsFromJson(jsonOrFile: string): [string, Field][] {
  const isInline = /^\s*[{[]/.test(jsonOrFile);
  const json = isInline ? jsonOrFile : readFields(jsonOrFile);
  const subject = isInline ? "The value of --fields-json" : `The file "${jsonOrFile}" for --fields-json`;
  let fields: Record<string, Field>;
  try {
    fields = JSON.parse(json);
  } catch (error) {
    throw usageError(`${subject} is not valid JSON: ${messageOf(error)}. Write it like ${EXAMPLE}.`);
  }
  const names = typeof fields === "object" && !Array.isArray(fields) ? keysOf(json) : [];
  if (names.length === 0) throw usageError(`${subject} must be an object with at least one field, such as ${EXAMPLE}.`);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw usageError(`${subject} has the field "${repeated}" twice. Rename one of them.`);
  return names.map((name) => [name, fields[name]]);
}
