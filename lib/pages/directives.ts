import { suggest } from "../base/nearest.ts";
import type { PageScanner, PageToken } from "./syntax/scanner.ts";

/** For each directive, the attributes that it needs, and those that it may have. */
const DIRECTIVES: Record<string, { needs: string[]; takes: string[] }> = {
  taglib: { needs: ["uri", "prefix"], takes: [] },
  include: { needs: ["file"], takes: [] },
  // All after the first four mean something only to Java, and are passed over.
  page: {
    needs: [],
    takes:
      "contentType pageEncoding trimDirectiveWhitespaces isELIgnored language import session buffer autoFlush info".split(
        " ",
      ),
  },
};

/** Checks a directive, and gives its attributes. */
export function readDirective(
  scanner: PageScanner,
  { name, attributes, at }: PageToken & { type: "directive" },
): Record<string, string> {
  if (!Object.hasOwn(DIRECTIVES, name))
    throw scanner.error(`There is no directive "${name}". ${suggest(name, Object.keys(DIRECTIVES))}`, at);
  const { needs, takes } = DIRECTIVES[name];
  const known = [...needs, ...takes];
  const unknown = attributes.find((one) => !known.includes(one.name));
  if (unknown)
    throw scanner.error(
      `The ${name} directive has no attribute "${unknown.name}". ${suggest(unknown.name, known)}`,
      unknown.at,
    );
  const values = Object.fromEntries(attributes.map((one) => [one.name, one.value]));
  const missing = needs.find((one) => !values[one]);
  if (missing) throw scanner.error(`The ${name} directive needs the attribute "${missing}".`, at);
  return values;
}
