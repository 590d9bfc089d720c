import { escapeAttribute, escapeText } from "../../tree/serialize.ts";
import { csvCell, tsvCell } from "../cells.ts";
import type { CharacterEscape } from "./literals.ts";

export const IN_JSON: CharacterEscape = { replace: (text) => JSON.stringify(text).slice(1, -1) };
export const IN_XML_TEXT: CharacterEscape = { replace: escapeText };
export const IN_XML_ATTRIBUTE: CharacterEscape = { replace: escapeAttribute };
export const IN_TSV: CharacterEscape = { replace: tsvCell };
export const IN_CSV: CharacterEscape = {
  replace: (character) => (character === '"' ? '""' : character),
  needsQuotes: (character) => csvCell(character) !== character,
};
