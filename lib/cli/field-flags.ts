import { readFileSync } from "node:fs";
import { InvalidArgumentError } from "commander";
import { codeOf, messageOf } from "../base/errors.ts";
import type { Field } from "../records/field-types.ts";
import type { FieldOrder } from "../records/fields.ts";
import { usageError } from "./terminal.ts";

/**
 * Collects `-f NAME=PATH` flags. `NAME[]` makes a list. Without a name, the field is named after the path's last step.
 */
export function fieldFlag(text: string, earlier: [string, Field][] = []): [string, Field][] {
  const named = /^([^=[\]]+)(\[\])?=(.*)$/s.exec(text);
  const isList = named ? named[2] !== undefined : text.endsWith("[]");
  const path = named ? named[3] : text.replace(/\[\]$/, "");
  const name = named ? named[1] : (/[^/@]+$/.exec(path.replace(/\[.*?\]|\*:/gs, ""))?.[0] ?? path);
  if (earlier.some(([other]) => other === name))
    throw new InvalidArgumentError(`Duplicate field name "${name}". Give each field its own name with NAME=PATH.`);
  return [...earlier, [name, isList ? [path] : path]];
}

const EXAMPLE = `'{"id":"@id","tags":["tag"]}'`;

function readFields(file: string): string {
  try {
    return readFileSync(file, "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    const problem = codeOf(error) === "ENOENT" ? "does not exist" : `cannot be read (${messageOf(error)})`;
    throw usageError(`The file "${file}" for --fields-json ${problem}. Give a JSON file, or JSON such as ${EXAMPLE}.`);
  }
}

/** An object of a JSON text, as its keys in source order. `JSON.parse` moves integer keys to the front. */
type Keys = [key: string, object?: Keys][];

/** The keys of valid JSON. The object that belongs to a key is its value, or the last in its array. */
function keysOf(json: string): Keys {
  const open: Keys[] = [[[""]]];
  for (const [token, string, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    const keys = open[open.length - 1];
    if (colon) keys.push([JSON.parse(string)]);
    else if (token === "}") open.pop();
    else if (token === "{") keys[keys.length - 1][1] = open[open.push([]) - 1];
  }
  return open[0][0][1] ?? [];
}

/** As in `JSON.parse`, a key that repeats has its first place and its last value. */
function orderOf(keys: Keys): FieldOrder {
  return [...new Map(keys as [string, Keys | undefined][])].map(([name, options]) => {
    const inner = options?.findLast(([key]) => key === "fields")?.[1];
    return inner ? [name, orderOf(inner)] : [name];
  });
}

/** The fields of `--fields-json`, in the order written. The library checks each of them. */
export function fieldsFromJson(jsonOrFile: string): { named: [string, Field][]; order: FieldOrder } {
  const isInline = /^\s*[{[]/.test(jsonOrFile);
  const json = isInline ? jsonOrFile : readFields(jsonOrFile);
  const subject = isInline ? "The value of --fields-json" : `The file "${jsonOrFile}" for --fields-json`;
  let fields: Record<string, Field>;
  try {
    fields = JSON.parse(json);
  } catch (error) {
    throw usageError(`${subject} is not valid JSON: ${messageOf(error)}. Write it like ${EXAMPLE}.`);
  }
  const keys = typeof fields === "object" && !Array.isArray(fields) ? keysOf(json) : [];
  const names = keys.map(([name]) => name);
  if (names.length === 0) throw usageError(`${subject} must be an object with at least one field, such as ${EXAMPLE}.`);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw usageError(`${subject} has the field "${repeated}" twice. Rename one of them.`);
  return { named: names.map((name) => [name, fields[name]]), order: orderOf(keys) };
}
