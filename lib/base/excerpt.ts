import type { Place } from "./errors.ts";

/** How many characters an excerpt shows on each side of its caret. */
export const EXCERPT_RADIUS = 40;

const UNPRINTABLE = /[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff\p{Cs}]/gu;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;

function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => (character === "\t" || character === "\r" ? " " : "\ufffd"));
}

/** Two lines: the text around `at`, safe for a terminal, and a caret. */
export function excerptAt(text: string, at: number): string {
  const preceding = text.slice(Math.max(0, at - EXCERPT_RADIUS), at);
  const before = printable(preceding.slice(preceding.lastIndexOf("\n") + 1));
  const after = printable(text.slice(at, at + EXCERPT_RADIUS).split("\n")[0]);
  if (before === "" && after === "") return "";
  return `  ${before}${after}\n  ${" ".repeat(before.replace(WIDE, "  ").length)}^`;
}

/** The position of an offset in a text that is entirely in memory. */
export function placeIn(text: string, at: number, source: string): Required<Place> {
  const lines = text.slice(0, at).split(/\r\n?|\n/);
  return { source, line: lines.length, column: lines[lines.length - 1].length + 1, excerpt: excerptAt(text, at) };
}

/** Truncates untrusted text and makes it printable, for use in a message. */
export function brief(text: string): string {
  return printable(text.length > 80 ? `${text.slice(0, 79)}…` : text);
}
