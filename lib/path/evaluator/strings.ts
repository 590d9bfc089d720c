// Section 4.2. XPath counts characters, where JavaScript counts UTF-16 code units.

const SURROGATE = /[\ud800-\udfff]/;

export const wordsOf = (text: string): string[] => text.match(/[^ \t\r\n]+/g) ?? [];

export function stringLength(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let length = 0;
  for (const _ of text) length++;
  return length;
}

export function substring(text: string, start: number, length?: number): string {
  const first = Math.round(start);
  const from = Math.max(first, 1) - 1;
  const to = length === undefined ? Infinity : first + Math.round(length) - 1;
  if (!(from < to)) return "";
  return SURROGATE.test(text) ? [...text].slice(from, to).join("") : text.slice(from, to);
}

export function substringBefore(text: string, mark: string): string {
  return text.slice(0, Math.max(0, text.indexOf(mark)));
}

export function substringAfter(text: string, mark: string): string {
  const at = text.indexOf(mark);
  return at < 0 ? "" : text.slice(at + mark.length);
}

export function translate(text: string, from: string, to: string): string {
  const replacements = [...to];
  const table = new Map<string, string>();
  for (const [index, character] of [...from].entries()) {
    if (!table.has(character)) table.set(character, replacements[index] ?? "");
  }
  let translated = "";
  for (const character of text) translated += table.get(character) ?? character;
  return translated;
}
