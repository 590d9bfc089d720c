import { suggest } from "../base/nearest.ts";
import { atTag } from "../tags/origin.ts";
import { asTraced } from "../tags/tracer.ts";
import { splitQuery } from "./import-query.ts";
import { folderOf, pageName } from "./page-names.ts";
import type { PageScanner, PageToken } from "./syntax/scanner.ts";

/** The standard attributes of the page directive that have no effect here. */
const IGNORED = [
  "language",
  "extends",
  "import",
  "session",
  "buffer",
  "autoFlush",
  "isThreadSafe",
  "info",
  "isErrorPage",
  "deferredSyntaxAllowedAsLiteral",
  "errorOnELNotFound",
];

/** The required and optional attributes of each directive. */
const DIRECTIVES: Record<string, { required: string[]; optional: string[] }> = {
  taglib: { required: ["uri", "prefix"], optional: [] },
  include: { required: ["file"], optional: [] },
  page: {
    required: [],
    optional: ["contentType", "pageEncoding", "trimDirectiveWhitespaces", "isELIgnored", "errorPage", ...IGNORED],
  },
};

/** Validates a directive and returns its attributes. */
export function readDirective(
  scanner: PageScanner,
  { name, attributes, at }: PageToken & { type: "directive" },
): Record<string, string> {
  if (!Object.hasOwn(DIRECTIVES, name))
    throw scanner.error(`Unknown directive "${name}". ${suggest(name, Object.keys(DIRECTIVES))}`, at);
  const { required, optional } = DIRECTIVES[name];
  const known = [...required, ...optional];
  const unknown = attributes.find((one) => !known.includes(one.name));
  if (unknown)
    throw scanner.error(
      `The ${name} directive has no attribute "${unknown.name}". ${suggest(unknown.name, known)}`,
      unknown.at,
    );
  const values = Object.fromEntries(attributes.map((one) => [one.name, one.value]));
  const missing = required.find((one) => !values[one]);
  if (missing) throw scanner.error(`The ${name} directive needs the attribute "${missing}".`, at);
  return values;
}

export interface ErrorPageName {
  name: string;
  parameters: [string, string][];
}

/** Resolves an `errorPage` attribute. As in JSP it is relative to `page`, even in a file that the page includes. */
export function readErrorPage(scanner: PageScanner, written: string, page: string, at: number): ErrorPageName {
  if (URL.canParse(written) || written.includes("${"))
    throw scanner.error(`"errorPage" must be the fixed name of a file under the root, not "${written}".`, at);
  const { path = written, parameters = [] } = splitQuery(asTraced(written)) ?? {};
  return { name: atTag(scanner.placeAt(at), () => pageName(String(path), folderOf(page))), parameters };
}
