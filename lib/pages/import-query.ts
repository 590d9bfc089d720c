// The query in the name of an imported page, as in `part.jsp?x=1`.
import { type Segment, Traced } from "../tags/tracer.ts";

export interface Query {
  /** The name before the `?`. */
  path: Traced;
  parameters: [string, string][];
  /** Whether the whole text could also name a file with a `?`. With a `..` step it would name some other file. */
  mayBeFileName: boolean;
}

/**
 * Splits a name at the `?` that the page author wrote. An inserted value is never treated as query syntax, unless it
 * comes from the application and is the whole name. Returns `undefined` for a name without a query, and for a URL.
 */
export function splitQuery(name: Traced): Query | undefined {
  if (URL.canParse(String(name))) return undefined;
  const segments = name.segments.filter(({ text }) => text !== "");
  const isSyntax = ({ from }: Segment): boolean =>
    from === "author" || (from === "application" && segments.length === 1);
  const at = segments.findIndex((segment) => isSyntax(segment) && segment.text.includes("?"));
  if (at < 0) return undefined;
  const { text, from } = segments[at];
  const mark = text.indexOf("?");
  const before = [...segments.slice(0, at), { text: text.slice(0, mark), from }];
  const query = [{ text: text.slice(mark), from }, ...segments.slice(at + 1)];
  const encoded = query.map((one) => (isSyntax(one) ? one.text : one.text.replace(/[%&=+]/g, encodeURIComponent)));
  return {
    path: new Traced(before.map((one) => one.text).join(""), before),
    parameters: [...new URLSearchParams(encoded.join(""))],
    mayBeFileName: !/\0|[/\\]\.\.([/\\]|$)/.test(query.map((one) => one.text).join("")),
  };
}
