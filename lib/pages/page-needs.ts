// What the compiler records about a page, so that a request can be prepared before the page runs.
import type { XmlError } from "../base/errors.ts";
import type { LinkedDefinition } from "../render/define-tag.ts";
import type { Origin } from "../render/tag-site.ts";
import { atTag } from "../tags/origin.ts";
import { asTraced } from "../tags/tracer.ts";
import type { ErrorPageName } from "./directives.ts";
import { splitQuery } from "./import-query.ts";
import { isPageSource, pageName } from "./page-names.ts";
import type { WrittenAttribute } from "./syntax/scanner.ts";

export interface PageNeeds {
  warnings: XmlError[];
  /** The names that its expressions look up. */
  names: Set<string>;
  usesForms: boolean;
  holdsResponse: boolean;
  /** The pages that it imports by a fixed name, and whether it imports any by an expression. */
  imports: Set<string>;
  importsAnything: boolean;
  errorPage?: ErrorPageName;
}

export function noNeeds(): PageNeeds {
  return {
    warnings: [],
    names: new Set(),
    usesForms: false,
    holdsResponse: false,
    imports: new Set(),
    importsAnything: false,
  };
}

/** The pages that a `url` attribute is known to name. `start` is its text, up to the first expression if it has one. */
function importedNames(start: string, hasExpression: boolean): string[] {
  if (URL.canParse(start)) return [];
  const query = splitQuery(asTraced(start));
  const names = query ? [String(query.path)] : [];
  if (!hasExpression && query?.mayBeFileName !== false) names.push(start);
  return names.filter(isPageSource);
}

/** Adds what one tag needs. `compiled` has the values of the `written` attributes. */
export function addNeeds(
  page: PageNeeds,
  { needs = {} }: LinkedDefinition,
  written: WrittenAttribute[],
  compiled: Record<string, unknown>,
  origin: Origin,
): void {
  if (needs.form) page.usesForms = true;
  if (needs.heldResponse) page.holdsResponse = true;
  const url = written.find(({ name }) => name === needs.pageNamedBy);
  if (!url) return;
  const hasExpression = typeof compiled[url.name] === "function";
  page.importsAnything ||= hasExpression;
  const start = hasExpression ? url.value.split("${")[0] : String(compiled[url.name]);
  for (const name of importedNames(start, hasExpression))
    page.imports.add(atTag(origin, () => pageName(name, origin.folder)));
}
