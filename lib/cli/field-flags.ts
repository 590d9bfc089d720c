import { InvalidArgumentError } from "commander";
import type { Field } from "../records/field-types.ts";

/** Gathers `-f NAME=PATH`. `NAME[]` makes a list, and a path alone is named after its last step. */
export function fieldFlag(text: string, earlier: [string, Field][] = []): [string, Field][] {
  const named = /^([^=[\]]+)(\[\])?=(.*)$/s.exec(text);
  const isList = named ? named[2] !== undefined : text.endsWith("[]");
  const path = named ? named[3] : text.replace(/\[\]$/, "");
  const name = named ? named[1] : (/[^/@]+$/.exec(path.replace(/\[.*?\]|\*:/gs, ""))?.[0] ?? path);
  if (earlier.some(([other]) => other === name))
    throw new InvalidArgumentError(`There is a field "${name}" already. Name each with NAME=PATH.`);
  return [...earlier, [name, isList ? [path] : path]];
}
