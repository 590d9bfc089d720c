import type { XmlErrorCode } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { type Explanation, explain } from "../../base/explanation.ts";
import * as reasons from "../reasons.ts";

/** The numbers of the saxes states that the adapter reads or sets. */
export const enum State {
  DtdInstruction = 11,
  Text = 13,
  AfterLessThan = 15,
  AttributeName = 37,
  AttributeValueQuoted = 40,
}

/** The states in which saxes reads the XML declaration. */
export const DECLARATION_STATES = [27, 28, 29, 30, 31, 32, 33];

/** What saxes was doing when it failed. */
export interface ErrorContext {
  state: number;
  /** The offsets of the last character read and of the token. */
  offset: number;
  tokenStart: number;
  code: number;
  element: string;
  name: string;
}

type TranslatedError = [code: XmlErrorCode, reason: Explanation, offset: number];

/** Translates a saxes error message into an error code, an explanation with a remedy, and the exact offset. */
export function translateError(
  message: string,
  { state, offset, tokenStart, code, element, name }: ErrorContext,
): TranslatedError {
  const tag = `<${brief(element)}>`;
  const attribute = `The attribute "${brief(name)}" of ${tag}`;
  switch (message) {
    case "disallowed character.":
      if (code !== 0x3c) return ["BAD_CHARACTER", reasons.forbiddenCharacter(code), offset];
      return [
        "BARE_LESS_THAN",
        explain(`${attribute} contains "<" or is missing its closing quote`, 'write "&lt;"'),
        offset,
      ];
    case "disallowed character in tag name":
      return ["BARE_LESS_THAN", reasons.BARE_LESS_THAN, tokenStart];
    case "documents may contain only one root.":
      return ["OUTSIDE_ROOT", reasons.secondRoot(element), tokenStart];
    case "text data outside of root node.":
      return ["OUTSIDE_ROOT", reasons.TEXT_OUTSIDE_ROOT, tokenStart];
    case "inappropriately located doctype declaration.":
      return ["BAD_DTD", reasons.LATE_DOCTYPE, tokenStart];
    case "an XML declaration must be at the start of the document.":
    case "the XML declaration must appear at the start of the document.":
      return ["BAD_DECLARATION", reasons.LATE_DECLARATION, tokenStart];
    case 'the string "]]>" is disallowed in char data.':
      return ["SYNTAX", reasons.CDATA_END_IN_TEXT, offset - 2];
    case "incorrect syntax.":
      return ["SYNTAX", explain('"<!" does not start a comment, CDATA section or DOCTYPE', "correct it"), tokenStart];
    case "attribute without value.":
      return ["BAD_ATTRIBUTE", explain(`${attribute} has no value`, "add a value in quotes"), offset];
    case "unquoted attribute value.":
      return ["BAD_ATTRIBUTE", explain(`${attribute} has a value without quotes`, "put the value in quotes"), offset];
    case "no whitespace between attributes.":
      return ["BAD_ATTRIBUTE", explain(`Two attributes of ${tag} have no space between them`, "add a space"), offset];
    case "disallowed character in tag name.":
    case "disallowed character in attribute name.":
    case "forward-slash in opening tag not followed by >.":
      return [
        "SYNTAX",
        explain(`The start tag ${tag} cannot contain "${brief(String.fromCharCode(code))}" here`, "correct it"),
        offset,
      ];
    case "disallowed character in closing tag.":
    case "weird empty close tag.":
      return [
        "SYNTAX",
        explain(`The end tag </${brief(name)}> must contain a name and nothing else`, "correct it"),
        offset,
      ];
  }
  const detail = message.replace(/\.$/, "");
  if (DECLARATION_STATES.includes(state)) {
    return ["BAD_DECLARATION", explain(`The XML declaration is malformed (${detail})`, "correct it"), offset];
  }
  return ["SYNTAX", explain(`Malformed markup: ${detail}`, "correct it"), offset];
}
