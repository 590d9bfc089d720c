import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { nearNames } from "../base/nearest.ts";
import type { Plan } from "../path/plan.ts";
import { type CompiledField, goesUp } from "./fields.ts";

/** How many different names are remembered for advice. */
export const MOST_NAMES = 1000;

/** Adds the names that another part or document has met, as far as there is room. */
export function addNames(known: Set<string>, more: Iterable<string>): void {
  for (const name of more) if (known.size < MOST_NAMES) known.add(name);
}

/** The warning for a path that matched nothing. `seen` holds the document's names, the root's first. */
export function noMatch({ source: path, names }: Plan, seen: ReadonlySet<string>, source: string): XmlError {
  const [root = ""] = seen;
  const missing = names.filter((name) => name !== "*" && !seen.has(name));
  const near = missing.flatMap((name) => nearNames(name, seen)).map((name) => `"${brief(name)}"`);
  let advice = `Its names all occur, so check their order and its tests. The root element is <${brief(root)}>.`;
  if (near.length > 0) advice = `Did you mean ${near.join(" or ")}?`;
  else if (root.toLowerCase() === "html")
    advice = "This is an HTML page: the server may have sent a sign-in or error page.";
  else if (missing.length > 0) advice = `The first elements are: ${[...seen].slice(0, 8).map(brief).join(", ")}.`;
  return new XmlError("NO_MATCH", `The path "${brief(path)}" matches nothing. ${advice}`, { source });
}

/** Paths that might find what a field's last name was meant to. */
function nearPaths(wanted: string, names: ReadonlySet<string>): string[] {
  const bare = (name: string): string => name.replace(/^@/, "");
  const near = [bare(wanted), ...nearNames(bare(wanted), new Set([...names].map(bare)))];
  return near.flatMap((name) => [name, `@${name}`]).filter((name) => names.has(name) && name !== wanted);
}

/** A warning for each field that no record so far has had, unless it lies in such a field. */
export function fieldWarnings(fields: CompiledField[], names: ReadonlySet<string>, source: string): XmlError[] {
  return fields.flatMap((field) => {
    const { name, source: path, lastName } = field;
    if (field.hasMatched) return fieldWarnings(field.keyed ?? field.fields ?? [], names, source);
    const near = lastName === undefined ? [] : nearPaths(lastName, names).map((one) => `"${brief(one)}"`);
    let advice = names.size > 0 ? ` The records have: ${[...names].slice(0, 8).map(brief).join(", ")}.` : "";
    if (near.length > 0) advice = ` Did you mean ${near.slice(0, 3).join(" or ")}?`;
    else if (goesUp(field)) advice = " Only what comes before a record in its ancestors can be read.";
    else if (lastName !== undefined && names.has(lastName))
      advice = ` That name occurs, so check the steps and tests before it, or try ".//${brief(lastName)}".`;
    const problem = `The field "${brief(name)}"${path === name ? "" : ` (${brief(path)})`} matches in no record.`;
    return new XmlError("NO_MATCH", problem + advice, { source });
  });
}
