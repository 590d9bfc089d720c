// Names the markup that a document leaves open, for error messages.
import { matchAt } from "../base/characters.ts";

const NAMES: [RegExp, string][] = [
  [/^<!--/, "comment"],
  [/^<!\[CDATA\[/, "CDATA section"],
  [/^<\?xml\s/, "XML declaration"],
  [/^<\?/, "processing instruction"],
  [/^<!DOCTYPE/i, "DOCTYPE"],
  ...["ELEMENT", "ATTLIST", "ENTITY", "NOTATION"].map((keyword): [RegExp, string] => [
    new RegExp(`^<!${keyword}`),
    `${keyword} declaration`,
  ]),
];

/** Returns the kind of markup that a text starts with, or `undefined` for a tag or character data. */
export function nameOfMarkup(text: string): string | undefined {
  return NAMES.find(([opener]) => opener.test(text))?.[1];
}

const SUBSET_START = /[^"'[]*(?:(?:"[^"]*"|'[^']*')[^"'[]*){0,2}\[/y;
const COMPLETE_ITEM = /[^<\]]+|<!--.*?-->|<\?.*?\?>|<![A-Z][^"'<>]*(?:(?:"[^"]*"|'[^']*')[^"'<>]*){0,9999}>/sy;

/** The index of the innermost markup that is open at the end of a token's text: 0, except inside a DOCTYPE. */
export function innermostOpen(text: string): number {
  let at = nameOfMarkup(text) === "DOCTYPE" ? (matchAt(SUBSET_START, text, 0)?.length ?? 0) : 0;
  if (at === 0) return 0;
  for (let item = matchAt(COMPLETE_ITEM, text, at); item; item = matchAt(COMPLETE_ITEM, text, at)) at += item.length;
  return nameOfMarkup(text.slice(at, at + 16)) === undefined ? 0 : at;
}
