const FORMULA = /^[\s"]*[=+\-@＝＋－＠]|^[\t\r]/;
const NUMBER = /^\s*[-+]?(\d+([.,]\d*)*|[.,]\d+)([eE][-+]?\d+)?\s*$/;
const TSV_ESCAPES: Record<string, string> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

/** Prevents a spreadsheet from running a cell as a formula. A signed number and a single `-` are not changed. */
export function guardFormula(text: string): string {
  return FORMULA.test(text) && text !== "-" && !(text.length < 64 && NUMBER.test(text)) ? `'${text}` : text;
}

/** RFC 4180. A semicolon or tab is quoted too, since many spreadsheets split at those. */
export const needsCsvQuotes = (text: string): boolean => /[",;\t\r\n]/.test(text);

export function csvCell(text: string): string {
  return needsCsvQuotes(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** With backslash escapes, so that a record is always one line. */
export function tsvCell(text: string): string {
  return text.replace(/[\\\t\n\r]/g, (character) => TSV_ESCAPES[character]);
}
