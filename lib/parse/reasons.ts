// The wording of faults that more than one tokenizer finds.
import { describeCharacter } from "../base/characters.ts";
import { brief } from "../base/excerpt.ts";

export const BARE_AMPERSAND = '"&" starts no entity here. Write "&amp;"';
export const BARE_LESS_THAN = '"<" starts no tag here. Write "&lt;"';
export const LATE_DECLARATION = "The XML declaration must be the very first thing in the document. Move or remove it";
export const BLANK_BEFORE_DECLARATION = "Blank space stands before the XML declaration. Remove it";
export const PADDING = "Control characters follow the root element. Remove them";
export const TEXT_OUTSIDE_ROOT = "Text stands outside the root element. Remove it";
export const LATE_DOCTYPE = "A DOCTYPE may stand only once, before the root element. Move or remove it";
export const CDATA_END_IN_TEXT = '"]]>" may not stand in text. Write "]]&gt;"';
export const DASHES_IN_COMMENT = '"--" may not stand inside a comment. Remove one dash';

export const forbiddenCharacter = (code: number): string =>
  `${describeCharacter(code)} is not allowed in XML. Remove it`;

export const badReference = (reference: string): string =>
  `"&${brief(reference)};" stands for no character that XML allows, such as a control character or half a pair. Remove it`;

export const secondRoot = (name: string): string =>
  `<${brief(name)}> is a second root element. Wrap all in one element`;

export const duplicateAttribute = (attribute: string, element: string): string =>
  `<${brief(element)}> has the attribute "${brief(attribute)}" twice. Remove one`;

export const mismatchedTag = (found: string, open: string | undefined): string =>
  open === undefined
    ? `</${brief(found)}> closes nothing. Remove it`
    : `Found </${brief(found)}> where <${brief(open)}> is still open. Close <${brief(open)}> first`;
