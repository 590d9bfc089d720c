import { encodingOf } from "../../input/encodings.ts";

const DIRECTIVE = /<%@\s*page\b(?:\s*[\w.:-]+\s*=\s*(?:"(?:\\"|[^"])*"|'(?:\\'|[^'])*'))*\s*%>/;
const COMMENT_OR_DIRECTIVE = new RegExp(`<%--.*?(?:--%>|$)|(${DIRECTIVE.source})`, "gs");
const ATTRIBUTE = /([\w.:-]+)\s*=\s*(?:"((?:\\"|[^"])*)"|'((?:\\'|[^'])*)')/g;
const HEAD_LENGTH = 2048;

/** The `pageEncoding` of any of these directives, or else the charset of a `contentType`. */
function namedBy(directives: string[]): string | undefined {
  const attributes = directives.flatMap((directive) => [...directive.matchAll(ATTRIBUTE)]);
  const find = (wanted: string, label: RegExp): string | undefined =>
    attributes
      .map(([, name, double, single]) => (name === wanted ? label.exec(double ?? single)?.[1] : undefined))
      .find((found) => found !== undefined);
  return find("pageEncoding", /^\s*([\w.-]+)/) ?? find("contentType", /charset\s*=\s*\\?["']?([\w.-]+)/i);
}

function isMultibyteUtf8(bytes: Uint8Array): boolean {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes).length < bytes.length;
  } catch {
    return false;
  }
}

/**
 * The encoding that a page's directives name, outside comments. A byte order mark takes precedence over it.
 *
 * Two exceptions keep a mislabelled file readable. Only the first directive, near the start, can make a valid UTF-8
 * file be read as anything else. And that directive counts even in a comment if the file cannot be read without it.
 */
export function declaredEncoding(bytes: Uint8Array): string | undefined {
  const text = new TextDecoder("latin1").decode(bytes);
  const first = DIRECTIVE.exec(text.slice(0, HEAD_LENGTH));
  const directives = [...text.matchAll(COMMENT_OR_DIRECTIVE)].filter((found) => found[1] !== undefined);
  const declared = namedBy(directives.map(([directive]) => directive));
  const inFirst = first ? namedBy([first[0]]) : undefined;
  if (declared === undefined && inFirst === undefined) return undefined;
  if (isMultibyteUtf8(bytes)) return declared === inFirst && directives[0].index === first?.index ? declared : "utf-8";
  return (encodingOf(declared ?? "utf-8") ?? "utf-8") === "utf-8" ? inFirst : declared;
}
