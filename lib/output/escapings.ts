import { allowedInXml } from "../base/characters.ts";
import { escapeAttribute, escapeText } from "../tree/serialize.ts";
import { needsCsvQuotes, tsvCell } from "./cells.ts";

/** A way to escape values. Of the characters that a tape can have, it may change only ASCII. */
export class Escaping {
  /** For each byte, 1 if it is changed or needs quotes. */
  readonly stops = new Uint8Array(256);

  constructor(
    readonly replace: (text: string) => string,
    /** Whether a value is put in quotes, as in CSV. */
    readonly needsQuotes: (text: string) => boolean = () => false,
  ) {
    for (let code = 0; code < 128; code++) {
      const character = String.fromCharCode(code);
      this.stops[code] = Number(replace(character) !== character || needsQuotes(character));
    }
  }
}

const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
const inCsv = (text: string): string => text.replaceAll('"', '""');

export const UNESCAPED = new Escaping((text) => text);
export const IN_JSON = new Escaping(inJson);
export const IN_CSV = new Escaping(inCsv, needsCsvQuotes);
export const IN_TSV = new Escaping(tsvCell);
export const IN_JSON_IN_CSV = new Escaping((text) => inCsv(inJson(text)));
export const IN_JSON_IN_TSV = new Escaping((text) => tsvCell(inJson(text)));
/** HTML and XML 1.1 allow characters that XML 1.0 output cannot contain. */
export const IN_XML_TEXT = new Escaping((text) => allowedInXml(escapeText(text)));
export const IN_XML_ATTRIBUTE = new Escaping(escapeAttribute);
