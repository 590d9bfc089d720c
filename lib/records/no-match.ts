import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { nearNames } from "../base/nearest.ts";
import type { Plan } from "../path/plan.ts";

/** How many different names are remembered for advice. */
export const MOST_NAMES = 1000;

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
