import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { nearNames } from "../base/nearest.ts";
import type { Plan } from "../path/plan.ts";
import { type CompiledField, goesUp, innerFields } from "./fields.ts";

/** The maximum number of distinct names that are kept for suggestions. */
export const MAX_NAMES = 1000;

/** Adds the names seen in another part or document, up to the maximum. */
export function addNames(known: Set<string>, more: Iterable<string>): void {
  for (const name of more) if (known.size < MAX_NAMES) known.add(name);
}

/** The warning for a path that matched nothing. `seen` contains the document's names, starting with the root's. */
export function noMatch({ source: path, names }: Plan, seen: ReadonlySet<string>, source: string): XmlError {
  const [root = ""] = seen;
  const missing = names.filter((name) => name !== "*" && !seen.has(name));
  const near = missing.flatMap((name) => nearNames(name, seen)).map((name) => `"${brief(name)}"`);
  let advice = `The elements in its steps occur in the document, so check their order, and the names, values and quotes inside [ ]. The root element is <${brief(root)}>.`;
  if (near.length > 0) advice = `Did you mean ${near.join(" or ")}?`;
  else if (root.toLowerCase() === "html")
    advice = "This is an HTML page: the server may have sent a sign-in or error page.";
  else if (missing.length > 0) advice = `The first elements are: ${[...seen].slice(0, 8).map(brief).join(", ")}.`;
  return new XmlError("NO_MATCH", `The path "${brief(path)}" matches nothing. ${advice}`, { source });
}

/** Paths to suggest when a field's last name may be a typo. */
function nearPaths(wanted: string, names: ReadonlySet<string>): string[] {
  const bare = (name: string): string => name.replace(/^@/, "");
  const near = [bare(wanted), ...nearNames(bare(wanted), new Set([...names].map(bare)))];
  return near.flatMap((name) => [name, `@${name}`]).filter((name) => names.has(name) && name !== wanted);
}

/** The fields that have not matched in any record, without the fields that are nested in those. */
export const unmatched = (fields: CompiledField[]): CompiledField[] =>
  fields.flatMap((field) => (field.hasMatched ? unmatched(innerFields(field)) : field));

/** A question that suggests other names, if the records have any that are near the last name of a path. */
export function nearAdvice(lastName: string | undefined, names: ReadonlySet<string>): string | undefined {
  const near = lastName === undefined ? [] : nearPaths(lastName, names).map((one) => `"${brief(one)}"`);
  return near.length > 0 ? ` Did you mean ${near.slice(0, 3).join(" or ")}?` : undefined;
}

export function neverMatches(name: string, path: string, advice: string, source: string): XmlError {
  const problem = `The field "${brief(name)}"${path === name ? "" : ` (${brief(path)})`} matches in no record.`;
  return new XmlError("NO_MATCH", problem + advice, { source });
}

export function fieldWarnings(fields: CompiledField[], names: ReadonlySet<string>, source: string): XmlError[] {
  return unmatched(fields).map((field) => {
    const { name, source: path, lastName } = field;
    let advice = names.size > 0 ? ` The records contain: ${[...names].slice(0, 8).map(brief).join(", ")}.` : "";
    if (goesUp(field))
      advice =
        ' Check each step and the number of "..", or name the ancestor, as in "ancestor::page/title". Only content that precedes the record can be read.';
    else if (lastName !== undefined && names.has(lastName))
      advice = ` That name occurs, so check the steps and predicates before it, or try ".//${brief(lastName)}".`;
    return neverMatches(name, path, nearAdvice(lastName, names) ?? advice, source);
  });
}
