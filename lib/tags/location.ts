import { editError } from "../edit/document.ts";
import { percentEncode } from "../render/escape.ts";
import type { Interleaved } from "./page-body.ts";

function join(literals: string[], values: string[]): string {
  const url = values.reduce(
    (sofar, value, at) => sofar + (/[?#]/.test(sofar) ? percentEncode(value) : value) + literals[at + 1],
    literals[0],
  );
  // The result is printable ASCII without backslashes, so it cannot inject a header or be parsed in two ways.
  return url.replace(/[^!-[\]-~]/gu, percentEncode);
}

/** Builds a redirect URL. Values may only choose a location on this site, or on the host that the page itself names. */
export function locationOf({ literals: written, values }: Interleaved, base = "http://localhost/"): string {
  const literals = written.map((text) =>
    text
      .split("\n")
      .map((line) => line.trim())
      .join(""),
  );
  const hostOf = (url: string): string | undefined => {
    const parsed = URL.canParse(url, base) ? new URL(url, base) : undefined;
    // A URL such as "https:elsewhere" is relative only if the browser is using the same scheme.
    const isAmbiguous = /^https?:(?!\/\/)/i.test(url);
    return parsed && /^https?:$/.test(parsed.protocol) && !isAmbiguous ? parsed.host : undefined;
  };
  const location = join(literals, values);
  const host = hostOf(location);
  if (values.length === 0 || (host !== undefined && host === hostOf(join([literals[0]], [])))) return location || "?";
  throw editError("The redirect is not allowed, because it would leave the site.");
}
