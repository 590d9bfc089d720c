// Messages for errors that more than one tokenizer reports.

import { describeCharacter } from "../base/characters.ts";
import { brief } from "../base/excerpt.ts";
import { type Explanation, explain, type Remedy } from "../base/explanation.ts";

export const BARE_AMPERSAND = explain('"&" does not start a valid reference', 'write "&amp;"');
export const BARE_LESS_THAN = explain('"<" does not start a valid tag', 'write "&lt;"');
export const LATE_DECLARATION = explain(
  "The XML declaration must be at the very start of the document",
  "move or remove it",
);
export const WHITESPACE_BEFORE_DECLARATION = explain("There is whitespace before the XML declaration", "remove it");
export const TRAILING_CONTROL_CHARACTERS = explain("Control characters follow the root element", "remove them");
export const TEXT_OUTSIDE_ROOT = explain("Text is not allowed outside the root element", "remove it");
export const LATE_DOCTYPE = explain("A DOCTYPE is allowed only once, before the root element", "move or remove it");
export const APPENDED_DOCUMENT = explain(
  "Another document starts after the root element; any later documents are not reported",
  "keep one document in each file",
);
export const CDATA_END_IN_TEXT = explain('"]]>" is not allowed in text', 'write "]]&gt;"');

export const forbiddenCharacter = (code: number): Explanation =>
  explain(`${describeCharacter(code)} is not allowed in XML`, "remove it");

export const badReference = (reference: string): Explanation =>
  explain(
    `"&${brief(reference)};" does not refer to a valid XML character (most control characters and lone surrogates are not allowed)`,
    "remove it",
  );

export const secondRoot = (name: string): Explanation =>
  explain(`<${brief(name)}> is a second root element`, "wrap all top-level elements in a single root element");

export const duplicateAttribute = (attribute: string, element: string): Explanation =>
  explain(`<${brief(element)}> has the attribute "${brief(attribute)}" twice`, "remove one");

export const mismatchedTag = (found: string, open: string | undefined): Explanation =>
  open === undefined
    ? explain(`</${brief(found)}> has no matching start tag`, "remove it")
    : explain(`Found </${brief(found)}> where <${brief(open)}> is still open`, `close <${brief(open)}> first`);

export const SUPPLY_DTD: Remedy[] = [
  "put the DTD beside the document",
  { lead: "set", option: "baseUrl" },
  { lead: "pass", option: "resolveEntity" },
];
