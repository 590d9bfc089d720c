import { InvalidArgumentError } from "commander";
import type { Field } from "../records/field-types.ts";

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
